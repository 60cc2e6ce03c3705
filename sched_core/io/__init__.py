"""Files in and out."""

from sched_core.io.atomic import write_atomically
from sched_core.io.layouts import SeveralInstances
from sched_core.io.reading import read

__all__ = ["SeveralInstances", "read", "write_atomically"]
