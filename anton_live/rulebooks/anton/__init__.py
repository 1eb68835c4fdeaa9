"""The `anton` rulebook: note against note, with optional Farey rhythm."""
