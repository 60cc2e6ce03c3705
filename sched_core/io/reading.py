"""The one reader: a sample, a file, a folder or uploads in; a problem and notes out."""

import json
import os
from pathlib import Path

import sample_data
from sched_core.io.layouts import read_layout
from sched_core.model.problem import Problem


def read(source: str | os.PathLike[str], *, instance: str | int | None = None) -> Problem:
    """The problem in a file or a sample."""
    name = os.fspath(source)
    path = sample_data.path(name) if name in sample_data.SAMPLES else Path(name)
    text = path.read_text(encoding="utf-8-sig")
    if text.lstrip().startswith("{"):
        return Problem.from_dict(json.loads(text))
    return read_layout(path.name, text, instance)
