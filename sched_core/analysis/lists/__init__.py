"""A result as the lists that people work from."""
