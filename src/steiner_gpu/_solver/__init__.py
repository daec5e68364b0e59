"""From an instance and options to a verified result."""
