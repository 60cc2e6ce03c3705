"""From what the sheets hold to the model's tables: what can be derived is not demanded.

Each step takes the `Lines` of all tables and changes them in place. `building.py` runs the steps.
"""
