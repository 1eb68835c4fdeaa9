"""Lays a score out in bars, note values, ties and beams, for MusicXML and LilyPond."""
