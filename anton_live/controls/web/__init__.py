"""The stage page, and the HTTP routes behind it."""
