"""Each kind of file to sheets of cells, or to a JSON document."""
