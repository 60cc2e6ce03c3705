"""Known files of problems outside the model. Some would pass for a job shop or a flow shop."""

import re

from sched_core.io.reading.benchmark_files.instance_text import InstanceText, holds_numbers

_OPEN_SHOP = re.compile(r"(?<![a-z])open[\s_-]?shop", re.IGNORECASE)
_OTHER_SHOP = re.compile(r"(job|flow)[\s_-]?shop", re.IGNORECASE)
_PROJECT = re.compile(r"^\s*(precedence relations|resourceavailabilities):", re.I | re.MULTILINE)


def is_project(text: str) -> bool:
    return _PROJECT.search(text) is not None


def refuse(instance: InstanceText) -> None:
    prose = "\n".join([instance.file, *(t for _, t in instance.lines if not holds_numbers(t))])
    # Taillard's open shops differ from his job shops only in the label above the times.
    taillard = instance.has_label("processing times") and instance.has_label("machines")
    if (taillard or _OPEN_SHOP.search(prose)) and not _OTHER_SHOP.search(prose):
        reason = "its jobs visit the machines in any order, and a route has a fixed one"
        raise instance.unschedulable("an open shop", reason)
    if is_project(prose):
        reason = "its activities share amounts of several resources"
        raise instance.unschedulable("a project schedule (PSPLIB)", reason)
