"""The Lagrangian bound for job shops, on both the makespan and the tardiness.

`lagrangian.py` is the way in.
"""
