"""Lower bounds on the tardiness, from orders that need the same machines."""
