"""Formulas for the tests, and their models by brute force."""

import itertools
import random
from collections.abc import Iterator

Clauses = list[list[int]]


def literals(rng: random.Random, variables: int, count: int) -> list[int]:
    return [rng.choice((var, -var)) for var in rng.sample(range(1, variables + 1), count)]


def ternary(rng: random.Random, variables: int, count: int) -> Clauses:
    return [literals(rng, variables, 3) for _ in range(count)]


def hopeless() -> Clauses:
    """Random clauses that no test has the time to refute."""
    return ternary(random.Random(1), 700, 3200)


def models(clauses: Clauses, variables: int) -> Iterator[list[int]]:
    for model in itertools.product(*((-var, var) for var in range(1, variables + 1))):
        if all(set(clause) & set(model) for clause in clauses):
            yield list(model)


def cube(variables: int) -> Clauses:
    """Every clause over all the variables."""
    return list(models([], variables))
