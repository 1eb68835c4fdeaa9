"""Species counterpoint against a cantus firmus, after Fux's Gradus ad Parnassum."""
