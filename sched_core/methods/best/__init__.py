"""`best`: the default method."""

from dataclasses import replace

from sched_core.methods.nsq import combine

BEST = replace(combine("best", "JS", "SH", "SA", "Johnson"), improves=True)
