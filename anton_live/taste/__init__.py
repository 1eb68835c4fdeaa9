"""Named features of music and their weights, which say how likely each next note is."""
