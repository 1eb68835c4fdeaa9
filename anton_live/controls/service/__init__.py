"""Running unattended: the schedule, the saved state and systemd."""
