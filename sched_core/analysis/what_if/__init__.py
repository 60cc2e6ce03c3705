"""Questions that take searches to answer: other block counts, other shops, further orders."""
