"""What all rulebooks share: grounding, steering, checking, filling and repairing."""
