"""Abstract domains in Python, for trying an idea before it is written in Rust.

The protocol is that of the Rust trait `Domain`, which `docs/domains.md` explains. Subclass
`Domain`, hold it to its contract with `check`, and give the class to `Solver(domains=[...])`.
A domain derives consequences of the formula, and cannot add constraints: the search may finish
without ever loading it. One that reports what does not follow makes the answers wrong.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import index
from typing import ClassVar

from . import _native

__all__ = ["BOTTOM", "Context", "Coverage", "Domain", "Fact", "Formula", "check"]

Fact = int | tuple[int, int] | tuple[()]
"""A true literal, two literals of different variables that have the same value, or `BOTTOM`."""

BOTTOM: Fact = ()
"""The fact that no model agrees with the open splits."""


@dataclass(frozen=True)
class Formula:
    """The constraints that a domain is loaded with, in the search's own numbering from 1 up."""

    num_vars: int
    clauses: list[list[int]]
    xors: list[list[int]]
    """Of each, an odd number of literals is true."""
    at_least: list[tuple[int, list[int]]]


class Context:
    """The search as a domain sees it during one call."""

    def __init__(self, splits: list[int], is_joining: bool) -> None:
        self.splits = splits
        """The open splits, outermost first. There are none at the root."""
        self.is_joining = is_joining
        """Whether the open branch may be joined later, which it is not in the learning search."""
        self._reports: list[tuple[Fact, int]] = []
        self._lemmas: list[list[int]] = []
        self._clauses: list[list[int]] = []

    def report(self, fact: Fact, tag: int = 0) -> None:
        """Reports a fact. The tag, below 2^32, comes back with it in `explain` and `justify`."""
        if not 0 <= index(tag) < 1 << 32:
            raise ValueError(f"a tag must be from 0 to 2^32 - 1, not {tag}")
        self._reports.append((fact, tag))

    def add_clause(self, clause: Iterable[int]) -> None:
        """Hands the search a clause that follows from the formula, whatever the splits are."""
        self._clauses.append(list(clause))

    def add_lemma(self, lemma: Iterable[int]) -> None:
        """Adds a clause that follows by unit propagation to the proof, if there is one."""
        self._lemmas.append(list(lemma))


class Domain(ABC):
    """One mutable abstract state, with a delta for each open branch."""

    name: ClassVar[str]
    """Its name in the statistics. The default is that of the class, in lower case."""

    certifies: ClassVar[bool] = False
    """Whether `justify` accounts for all its facts. If not, it is refused with a proof."""

    @abstractmethod
    def load(self, formula: Formula, cx: Context) -> Iterable[int]:
        """Starts afresh, and returns the variables that it wants to hear and report about."""

    @abstractmethod
    def meet(self, fact: Fact) -> None:
        """Narrows the state. Its own reports come back here. It may ignore an equivalence."""

    @abstractmethod
    def reduce(self, cx: Context) -> None:
        """Reports the facts that follow from those met."""

    @abstractmethod
    def open(self) -> None:
        """Opens a delta on the main stack, which records all changes from now on."""

    @abstractmethod
    def rewind(self, keep: bool) -> None:
        """Undoes the top delta of the main stack, and with `keep` moves it to the side stack."""

    @abstractmethod
    def replay(self) -> None:
        """Takes the top delta off the side stack and redoes it, as part of the open delta."""

    @abstractmethod
    def discard(self) -> None:
        """Drops the top delta of the side stack."""

    @abstractmethod
    def join(self, split: int, cx: Context) -> None:
        """Takes the deltas of `-split` and then `split` off the side stack.

        Adds what they agree on to the active state, and reports it.
        """

    def explain(self, fact: Fact, tag: int) -> Iterable[int] | None:
        """Literals, met before the report, that imply the fact. None stands for the open splits."""
        return None

    def justify(self, fact: Fact, tag: int, clause: list[int]) -> Iterable[Iterable[int]]:
        """The lemmas after which `clause`, which states the fact, follows by unit propagation."""
        return ()

    def counters(self) -> Mapping[str, int]:
        """Its own statistics."""
        return {}


@dataclass(frozen=True)
class Coverage:
    """What a domain did under test. One that reports nothing passes, so look at these too."""

    literals: int
    equivalences: int
    bottoms: int
    joined: int
    explained: int
    clauses: int
    justified: int


def check(make: Callable[[], Domain], rounds: int = 400, heuristic: bool = False) -> Coverage:
    """Runs the conformance suite on `rounds` small formulas, each with a new domain from `make`.

    Raises `AssertionError` at the first breach of the contract, with the calls that led to it.
    With `heuristic`, what the domain finds may depend on its history.
    """
    return Coverage(*_native.check_domain(*_drivers_of(make), rounds, heuristic))


_Situation = tuple[list[int], bool]
_Findings = tuple[list[tuple[list[int], int]], list[list[int]], list[list[int]]]
_Constraints = tuple[int, list[list[int]], list[list[int]], list[tuple[int, list[int]]]]


def _fact(lits: list[int]) -> Fact:
    return lits[0] if len(lits) == 1 else (lits[0], lits[1]) if lits else BOTTOM


class _Driver:
    """Stands between the native module and a domain, and checks each literal that it gives."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.variables: range | set[int] = set()
        self.watched: set[int] = set()
        self.open, self.rewind = domain.open, domain.rewind
        self.replay, self.discard = domain.replay, domain.discard

    def checked(self, lits: Iterable[int], known: range | set[int]) -> list[int]:
        numbers = [index(lit) for lit in lits]
        for lit in numbers:
            if abs(lit) not in known:
                raise ValueError(f"{type(self.domain).__name__} has no variable {abs(lit)}")
        return numbers

    def findings(self, cx: Context) -> _Findings:
        facts = []
        for fact, tag in cx._reports:
            lits = self.checked(fact if isinstance(fact, tuple) else [fact], self.watched)
            if (
                isinstance(fact, tuple)
                and fact
                and (len(lits) != 2 or lits[0] in (lits[1], -lits[1]))
            ):
                raise ValueError(f"{fact} is not an equivalence of two different variables")
            facts.append((lits, tag))
        lemmas = [self.checked(lemma, self.variables) for lemma in cx._lemmas]
        return facts, lemmas, [self.checked(clause, self.watched) for clause in cx._clauses]

    def load(self, constraints: _Constraints, situation: _Situation) -> tuple[list[int], _Findings]:
        formula, cx = Formula(*constraints), Context(*situation)
        self.variables = range(1, formula.num_vars + 1)
        wanted: Iterable[int] | None = self.domain.load(formula, cx)
        if wanted is None:
            raise TypeError(f"{type(self.domain).__name__}.load must return its variables")
        self.watched = set(map(abs, self.checked(wanted, self.variables)))
        return sorted(self.watched), self.findings(cx)

    def meet(self, fact: list[int]) -> None:
        self.domain.meet(_fact(fact))

    def reduce(self, situation: _Situation) -> _Findings:
        self.domain.reduce(cx := Context(*situation))
        return self.findings(cx)

    def join(self, split: int, situation: _Situation) -> _Findings:
        self.domain.join(split, cx := Context(*situation))
        return self.findings(cx)

    def explain(self, fact: list[int], tag: int) -> list[int] | None:
        premises = self.domain.explain(_fact(fact), tag)
        return None if premises is None else self.checked(premises, self.watched)

    def certifies(self) -> bool:
        return bool(self.domain.certifies)

    def justify(self, fact: list[int], tag: int, clause: list[int]) -> list[list[int]]:
        lemmas = self.domain.justify(_fact(fact), tag, clause)
        return [self.checked(lemma, self.variables) for lemma in lemmas]

    def counters(self) -> list[tuple[str, int]]:
        return list(self.domain.counters().items())


def _drivers_of(make: Callable[[], Domain]) -> tuple[str, Callable[[], _Driver]]:
    """The name of the domains that `make` makes, and a maker of their drivers."""
    sample = make() if callable(make) else None
    if not isinstance(sample, Domain):
        raise TypeError(f"expected the name of a domain or a subclass of Domain, not {make!r}")
    return getattr(sample, "name", type(sample).__name__.lower()), lambda: _Driver(make())
