"""Four-part tonal harmony: chorales and hymns."""
