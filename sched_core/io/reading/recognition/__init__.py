"""Tells which sheet is which table and which heading which column. `claims.py` is the way in."""
