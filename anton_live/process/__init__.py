"""The one way to start, watch, talk to and replace a child process."""
