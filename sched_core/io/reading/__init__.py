"""Bytes to sheets, sheets to raw tables, raw tables to a `Problem`. `reader.py` is the way in."""
