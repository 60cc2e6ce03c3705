"""All that extends Numba: the decorators of kernels, their records, and their cache."""
