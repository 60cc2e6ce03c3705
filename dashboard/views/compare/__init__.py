"""The Compare methods page."""
