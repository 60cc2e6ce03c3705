"""Changes to a plan that keep the rest of its schedule.

An edit reads the schedule as `tasks`, changes some of them, and has `fitting` and `sequencing`
make a valid plan of the outcome.
"""
