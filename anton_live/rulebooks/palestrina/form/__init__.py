"""What the next phrase should be: cadence, texture, subject and density."""
