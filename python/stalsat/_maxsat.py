"""MaxSAT."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Protocol

from ._native import Problem
from ._settings import Options, Settings, natural, repeated

Clauses = Iterable[Iterable[int]]


class Weighted(Protocol):
    """A formula with the attributes of PySAT's `WCNF`."""

    @property
    def hard(self) -> Clauses: ...
    @property
    def soft(self) -> Clauses: ...
    @property
    def wght(self) -> Iterable[int]: ...


@dataclass(frozen=True)
class Optimum:
    """The best that `optimize` has found. The model and its cost have been checked."""

    model: list[int] | None
    """None if the hard clauses have no model, or if a limit came before the first."""
    cost: int | None
    lower_bound: int
    stopped: str | None
    """The limit that ended the search. With None, the model is optimal or there is none."""

    @property
    def is_optimal(self) -> bool:
        return self.model is not None and self.stopped is None


def _add(problem: Problem, hard: Clauses, soft: Clauses, weights: Iterable[int] | None) -> None:
    for clause in hard:
        problem.add_hard(clause)
    soft = list(soft)
    weights = [1] * len(soft) if weights is None else list(weights)
    if len(weights) != len(soft):
        raise ValueError(f"there are {len(soft)} soft clauses and {len(weights)} weights")
    for clause, weight in zip(soft, weights, strict=True):
        problem.add_soft(clause, natural("a weight", weight))


def _read(formula: Weighted | str | PathLike[str] | None) -> Problem:
    if isinstance(formula, str | PathLike):
        problem, flaws = Problem.read(formula)
        for flaw in flaws:
            warnings.warn(flaw, stacklevel=3)
        return problem
    problem = Problem()
    if formula is not None:
        if not hasattr(formula, "soft"):
            raise TypeError("expected a WCNF or a path; give lists as hard= and soft=")
        _add(problem, formula.hard, formula.soft, formula.wght)
        if last := getattr(formula, "nv", 0):
            problem.declare(last)
        for lits, bound, *weights in getattr(formula, "atms", ()):
            problem.add_at_most(repeated(lits, *weights), natural("a bound", bound))
    return problem


def optimize(
    formula: Weighted | str | PathLike[str] | None = None,
    *,
    hard: Clauses = (),
    soft: Clauses = (),
    weights: Iterable[int] | None = None,
    algorithm: str = "auto",
    on_better: Callable[[list[int], int], object] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    conflict_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    options: Options | None = None,
) -> Optimum:
    """Finds a model of the hard clauses that falsifies the least weight of soft clauses.

    The clauses are those of `formula`, which is PySAT's `WCNF` or the path of a WCNF file,
    together with `hard` and `soft`. Each of the latter weighs 1 unless `weights` are given.
    `algorithm` is "auto", "linear", "torc", "polosat" or "cores".
    `on_better(model, cost)` hears each model that is better than those before it.

    >>> optimize(hard=[[1, 2]], soft=[[-1], [-2]], weights=[3, 5]).model
    [1, -2]
    """
    settings = Settings(
        time_limit=time_limit,
        memory_limit=memory_limit,
        conflict_limit=conflict_limit,
        seed=seed,
        threads=threads,
        options=options,
    )
    problem = _read(formula)
    _add(problem, hard, soft, weights)
    best, lower_bound, stopped = problem.optimize(settings, algorithm, on_better)
    model, cost = best or (None, None)
    return Optimum(model, cost, lower_bound, stopped)
