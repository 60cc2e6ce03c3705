"""The text files of the public benchmarks, one kind to a module. A job is a product of demand 1.

Each module has a `read` that gives a `Benchmark`, or None if the numbers are not of its kind.
`benchmark_reader.py` is the way in.
"""
