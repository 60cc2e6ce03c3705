"""The faults, notes and questions that an import collects for the user."""

from dataclasses import dataclass, field
from typing import Literal

from sched_core.model.faults import Fault

Question = Literal["start", "dates", "mapping"]
_MOST_NOTES = 200


@dataclass
class Findings:
    """What an import has to tell: faults stop it, notes do not."""

    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    broken: set[str] = field(default_factory=set)  # tables that could not be read at all
    questions: set[Question] = field(default_factory=set)  # whose answers would mend faults
    # Parts that may be bought, and whether each looks like a slip for one that is made.
    unrouted: dict[str, bool] = field(default_factory=dict)
    unitless: list[tuple[str, str]] = field(default_factory=list)  # sheets and headings of times

    def note(self, label: str, text: str) -> None:
        if len(self.notes) < _MOST_NOTES and (line := f"{label}: {text}") not in self.notes:
            self.notes.append(
                line if len(self.notes) < _MOST_NOTES - 1 else "There are more notes."
            )

    def ask(self, question: Question, *faults: Fault) -> None:
        self.questions.add(question)
        self.faults += faults

    def refuse(self, table: str, *faults: Fault) -> None:
        self.broken.add(table)
        self.faults += faults
