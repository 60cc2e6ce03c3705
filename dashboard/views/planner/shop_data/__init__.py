"""The editors of a problem's tables and settings."""
