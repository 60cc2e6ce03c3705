"""Finished runs on disk, a line of JSON each, so that a killed comparison can go on."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from pydantic import TypeAdapter

from sched_core.experiments.trials import Trial, TrialRecord
from sched_core.model.faults import Fault, InputError, quote

FILE_NAME = "journal.jsonl"
FORMAT = 1

_RECORD = TypeAdapter(TrialRecord)
# Settings that came later, at the value that older runs had. Leaving them out keeps those runs.
_IMPLIED = {("selection", "roulette"), ("evaluations", 0)}


def trial_keys(trials: Sequence[Trial]) -> list[str]:
    """For each trial a hash of all that its run depends on. Only an equal key is ever reused."""
    instances = {trial.instance.name: trial.instance for trial in trials}
    problems = {name: _digest(instance.problem.to_dict()) for name, instance in instances.items()}
    release = version("blockshop")
    return [
        _digest(
            [
                release,
                trial.instance.name,
                problems[trial.instance.name],
                trial.contender.method,
                dict(trial.contender.settings.items() - _IMPLIED),
                trial.seed,
                trial.time_limit,
                trial.iterations,
            ]
        )
        for trial in trials
    ]


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


class Journal:
    """A file that is only ever appended to. `runs` holds its whole lines by key."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.runs: dict[str, TrialRecord] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(0)
                line = b"\n"
                for line in file:
                    self._read(line)
                if not line.endswith(b"\n"):
                    file.write(b"\n")  # or the next run would be glued to a torn line
        except OSError as error:
            raise self._unwritable(error) from None

    def add(self, key: str, run: TrialRecord) -> None:
        fields = {name: value for name, value in asdict(run).items() if value is not None}
        line = json.dumps({"format": FORMAT, "key": key, **fields}) + "\n"
        try:
            with self.path.open("ab") as file:
                file.write(line.encode())
        except OSError as error:
            raise self._unwritable(error) from None
        self.runs[key] = run

    def _read(self, line: bytes) -> None:
        try:
            entry = json.loads(line)
            if entry["format"] == FORMAT:
                self.runs[entry["key"]] = _RECORD.validate_python(entry)
        except (ValueError, KeyError, TypeError):
            pass  # torn by a kill or a full disk: that run is made again

    def _unwritable(self, error: OSError) -> InputError:
        message = f"cannot keep runs in {quote(self.path.parent)}: {error.strerror}"
        return InputError(Fault(message, "Give a folder that can be written to and has room"))
