"""What a study ends with."""

from dataclasses import dataclass
from typing import Any

from optimizer.records import Evaluation


@dataclass(frozen=True)
class StudyResult:
    best: Evaluation | None
    """The best feasible point. If there is none, ``problem`` says why."""
    confirmed: bool
    """Whether ``best`` is free of the luck that made it win: estimated again on fresh random
    numbers, or not noisy at all."""
    leaders: tuple[Evaluation, ...]
    """The best few feasible points as the search saw them, best first."""
    nearest_miss: Evaluation | None
    """If no point met the constraints on measures, the one that came closest."""
    problem: str | None
    stopped_by: str
    """A key of ``stopping.STOP_REASONS``."""
    strategy: str
    seed: int
    generations: int
    evaluations: int
    failures: int
    replications: int
    events: int
    seconds: float
    cpu_seconds: float
    warnings: tuple[str, ...]

    @property
    def failed(self) -> bool:
        """Whether the study ran its course and has no point with a value to show for it."""
        return self.best is None and self.nearest_miss is None and self.stopped_by != "user"

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "best": self.best and self.best.to_json(),
            "leaders": [leader.to_json() for leader in self.leaders],
            "nearest_miss": self.nearest_miss and self.nearest_miss.to_json(),
            "warnings": list(self.warnings),
        }
