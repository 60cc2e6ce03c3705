"""Problems and results to files. `writer.py` is the way in."""
