"""The public benchmarks' text layouts, one to a file. A job is a product of demand 1.

Each layout has a `read` that gives a `Benchmark`, or None if the numbers are not laid out so.
`instances.py` is the way in.
"""
