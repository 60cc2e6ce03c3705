"""What the Compare page's parameter study is set to, and the job that runs it."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from dashboard.state.jobs import Job
from sched_core.experiments import Instance
from sched_core.experiments.designs import draw_grid
from sched_core.experiments.effects import Effects, whole_rounds
from sched_core.experiments.journal import FILE_NAME
from sched_core.experiments.measures import run_table
from sched_core.experiments.orthogonal import ORTHOGONAL
from sched_core.experiments.readable import protocol
from sched_core.experiments.runner import run_trials
from sched_core.experiments.study import PRESETS, Study
from sched_core.experiments.trials import plan_trials
from sched_core.model.words import counted

_LARGEST_JOURNAL = 50_000_000  # bytes; beyond it, the next study begins a new one


@dataclass(frozen=True)
class StudySetup:
    """`levels` holds each factor's levels as typed. `preset` is empty for one's own study."""

    method: str
    levels: dict[str, str] = field(default_factory=dict)
    preset: str = ""
    on_papers_problems: bool = False
    array: str = ORTHOGONAL
    seeds: int = 5
    time_limit: float | None = None
    iterations: int | None = None

    def study(self) -> Study:
        factors = [f"{name}={levels}" for name, levels in self.levels.items()]
        study = Study.parse(self.method, factors, self.array)
        study.check_iterations(self.iterations)
        return study

    @property
    def problem_count(self) -> int:
        design = PRESETS[self.preset].design if self.on_papers_problems else None
        return len(design.cells) * design.draws if design else 1


@dataclass(frozen=True, eq=False)
class StudyOutcome:
    """`effects` is None if the study was stopped before every variant had run once."""

    instances: list[Instance]
    effects: Effects | None
    protocol: str
    planned: int
    finished: int
    reused: int

    @property
    def shortfall(self) -> str:
        """What Stop left out, if anything."""
        if self.finished == self.planned:
            return ""
        counts = "Only the seeds that every variant has had count"
        done = f"Stopped after {self.finished:,} of {counted(self.planned, 'run')}."
        return f"{done} {counts if self.effects else 'Too few to show'}."


def run_study(setup: StudySetup, opened: Instance, work_folder: Path, job: Job) -> StudyOutcome:
    """Its runs are kept beside the person's work, so a study that was stopped goes on."""
    study, instances, counts = setup.study(), [opened], []
    if setup.on_papers_problems:
        job.report(0, "Drawing the problems…")
        instances = draw_grid(PRESETS[setup.preset].design, 0, None, {})
    trials = plan_trials(
        instances,
        study.variants,
        seeds=setup.seeds,
        time_limit=setup.time_limit,
        iterations=setup.iterations,
    )

    def report(done: int, total: int) -> None:
        counts.append(done)
        job.report(done / total, f"{done:,} of {total:,} runs")

    runs = run_trials(trials, _journal_folder(work_folder), progress=report, stop=job.stop)
    table = whole_rounds(study, run_table(instances, runs)) if runs else pd.DataFrame()
    if table.empty:
        return StudyOutcome(instances, None, "", len(trials), len(runs), counts[0])
    ran = protocol(instances, table, setup.time_limit, setup.iterations, "variant")
    return StudyOutcome(instances, Effects(study, table), ran, len(trials), len(runs), counts[0])


def _journal_folder(work_folder: Path) -> Path:
    journal = work_folder / "study" / FILE_NAME
    with suppress(OSError):  # there may be none yet; the runner reports a folder that it cannot use
        work_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if journal.stat().st_size > _LARGEST_JOURNAL:
            journal.unlink()
    return journal.parent
