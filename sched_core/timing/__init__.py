"""Turns decisions into times. `tasks.place_task` is the one place that knows the rules."""
