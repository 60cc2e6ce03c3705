import sys

import pytest


@pytest.fixture(autouse=True)
def main_module_is_put_back():
    """AppTest leaves the app in its place, and processes that later tests spawn would run it."""
    main = sys.modules["__main__"]  # not by monkeypatch, which a test may undo halfway
    yield
    sys.modules["__main__"] = main
