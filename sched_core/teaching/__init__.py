"""Exercises, and the scheduling behind the lessons. None of it is public API."""
