"""Plan to schedule: the problem as arrays, and the compiled kernels that time it."""
