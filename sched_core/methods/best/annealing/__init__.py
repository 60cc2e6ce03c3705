"""Simulated annealing on the schedule itself, under every rule of the model."""
