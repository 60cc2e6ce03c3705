import sys

import pytest


@pytest.fixture(autouse=True)
def main_module_is_put_back(monkeypatch):
    """AppTest leaves the app in its place, and processes that later tests spawn would run it."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
