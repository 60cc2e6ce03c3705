"""Tells which sheet is which table and which heading which column.

`sheet_matching.py` gives each sheet its table, and `raw_tables.py` then takes the cells out.
"""
