"""What a solver hands back besides models and cores."""

from dataclasses import dataclass, field

from ._native import draw

MAX_DRAWN_EDGES = 1000


class LimitReached(RuntimeError):
    """A call that must give a verdict was stopped by a limit. The solver stays usable.

    `limit` is "time", "memory", "conflicts", "depth" or "resolvents".
    """

    def __init__(self, limit: str) -> None:
        super().__init__(limit)
        self.limit = limit

    def __str__(self) -> str:
        return f"the limit on {self.limit} was reached before there was an answer"


@dataclass(frozen=True)
class Statistics:
    """What all calls so far have done. The fields are those of the command's `--stats-json`."""

    counters: dict[str, int]
    domains: dict[str, dict[str, int]]
    parts: dict[str, dict[str, int]]
    passes: dict[str, dict[str, int]]
    decided_by: str | None
    deciding_pass: str | None


@dataclass(frozen=True)
class Trace:
    """The dilemmas of a run, in Graphviz's DOT. A notebook shows it as a picture."""

    dot: str = field(repr=False)

    def svg(self) -> str:
        """The picture. It needs no Graphviz, and is refused beyond 1,000 edges."""
        edges = self.dot.count(" -> ")
        if edges > MAX_DRAWN_EDGES:
            raise ValueError(f"{edges} edges are too many to draw here; give `dot` to Graphviz")
        return draw(self.dot)

    def _repr_svg_(self) -> str:
        return self.svg()
