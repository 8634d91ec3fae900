"""Times 100,000 small calls against PySAT's CaDiCaL: `python small_calls.py`.

Each workload is a fixed formula and calls under random assumptions. The model or the core of each
is fetched. A time is the best of three, with the two solvers taking turns.
"""

import random
from collections.abc import Callable
from time import perf_counter

import pysat.solvers  # type: ignore[import-untyped]

import stalsat

CALLS = 100_000
Clauses = list[list[int]]


def draw(rng: random.Random, variables: int, length: int, count: int) -> Clauses:
    chosen = (rng.sample(range(1, variables + 1), length) for _ in range(count))
    return [[rng.choice((var, -var)) for var in some] for some in chosen]


def run(make: Callable[..., stalsat.Solver], formula: Clauses, calls: Clauses) -> tuple[float, int]:
    """The seconds that all calls take, and how many find a model."""
    start, models = perf_counter(), 0
    with make(name="cadical195", bootstrap_with=formula) as solver:
        for assumptions in calls:
            if solver.solve(assumptions=assumptions):
                models += solver.get_model() is not None
            else:
                solver.get_core()
    return perf_counter() - start, models


def main() -> None:
    rng = random.Random(1)
    print("variables  clauses  assumptions  models  stalsat s  CaDiCaL s  ratio")
    for variables, clauses, assumed in (20, 40, 3), (50, 175, 5), (100, 200, 3), (100, 350, 40):
        formula, calls = draw(rng, variables, 3, clauses), draw(rng, variables, assumed, CALLS)
        solvers = stalsat.Solver, pysat.solvers.Solver
        rounds = [[run(make, formula, calls) for make in solvers] for _ in range(3)]
        (ours, models), (theirs, expected) = (min(runs) for runs in zip(*rounds, strict=True))
        assert models == expected
        print(
            f"{variables:9}{clauses:9}{assumed:13}{models:8}"
            f"{ours:11.2f}{theirs:11.2f}{ours / theirs:7.2f}"
        )


if __name__ == "__main__":
    main()
