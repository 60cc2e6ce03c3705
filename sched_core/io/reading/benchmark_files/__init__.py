"""The text files of the public benchmarks. A job is a product of demand 1."""
