"""Problems and results to files. `writing.py` is the way in."""
