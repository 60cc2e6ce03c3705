"""What the server was started with. It imports nothing heavy: the launcher needs it first."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sched_core import Problem

FIRST_SAMPLE = "worked-example"
# A published method, whose few kernels compile in seconds.
FIRST_METHOD = "SH/GA/Johnson"


@dataclass
class Launch:
    """`problem` is the one named on the command line. Each workspace is offered it once."""

    problem: "Problem | None" = None
    greeted: set[str] = field(default_factory=set)

    def is_first_visit(self, workspace_name: str) -> bool:
        """True only the first time that it is asked about a workspace."""
        is_new = workspace_name not in self.greeted
        self.greeted.add(workspace_name)
        return is_new
