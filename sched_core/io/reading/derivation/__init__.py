"""From what the sheets hold to the model's tables: what can be derived is not demanded.

Each step takes the lines of all tables and changes them in place. `tables_to_problem.py` runs them.
"""
