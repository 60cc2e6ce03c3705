"""The public benchmarks' text layouts. A job is a product of demand 1."""
