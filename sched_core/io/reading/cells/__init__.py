"""What one cell means: a number, a date, a name or a choice. `converter.py` does whole columns."""
