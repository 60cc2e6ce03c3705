"""The `blockshop` command. Commands import the library when they run, so `--help` is instant."""

from sched_core.cli.app import main

__all__ = ["main"]
