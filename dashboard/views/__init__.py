"""The pages, and the panels of the planner."""
