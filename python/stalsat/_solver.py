"""The solver, with the methods of PySAT's `Solver`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from operator import index
from os import PathLike
from time import perf_counter
from typing import Any, NoReturn

from ._native import Core, Interrupt, check_literals
from ._proof import TemporaryProof, format_for
from ._results import LimitReached, Statistics, Trace
from ._settings import Domains, Names, Options, Settings, natural, repeated


class _Deleted:
    """Takes the place of the native solver once that has been freed."""

    def __getattr__(self, name: str) -> NoReturn:
        raise RuntimeError("this solver has been deleted")


class Solver:
    """An incremental SAT solver. A literal is an integer other than 0, as in DIMACS.

    Every model is checked against the constraints before it is returned. A call releases the
    interpreter lock and stops on Ctrl-C, and the solver stays usable after that unless it has a
    domain in Python.

    `name`, `use_timer`, `incr` and `warm_start` are accepted for PySAT's sake, and change nothing.
    Clauses may also come first, as they do for PySAT's `Glucose3` and its like.
    `with_proof` keeps a DRAT proof for `get_proof`, and `proof` writes one to a file in
    `proof_format`, which by default follows the ending `.lrat` or `.pbp` and is otherwise binary
    DRAT. The other keywords are the command's options of the same names:
    `time_limit` is in seconds, `memory_limit` in MiB of the whole process, and each limit holds
    for one call. `domains` may also hold classes of `stalsat.domain.Domain`. `options` has the
    tuning options of `stalsat --help`, such as `{"branch": "moms"}`.
    """

    def __init__(
        self,
        name: str | Iterable[Any] | None = "stalsat",
        bootstrap_with: Iterable[Any] | None = None,
        use_timer: bool = False,
        *,
        incr: bool = False,
        warm_start: bool = False,
        with_proof: bool = False,
        proof: str | PathLike[str] | None = None,
        proof_format: str | None = None,
        strategy: str = "auto",
        domains: Domains | None = None,
        passes: Names | None = None,
        without: Names = (),
        join: bool = True,
        max_depth: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        conflict_limit: int | None = None,
        phase: bool | None = None,
        seed: int = 0,
        threads: int = 1,
        trace: bool = False,
        options: Options | None = None,
    ) -> None:
        if isinstance(name, PathLike) or isinstance(name, str) and {".", "/"} & set(name):
            raise ValueError(f"{name!r} is not the name of a solver; use append_file for a file")
        if isinstance(bootstrap_with, bool):
            bootstrap_with = None  # It is the `use_timer` of `Glucose3(clauses, True)`.
        if name is not None and not isinstance(name, str):
            if bootstrap_with is not None:
                raise TypeError("clauses were given both as the first argument and by name")
            bootstrap_with = name
        if with_proof and (proof is not None or proof_format not in (None, "text")):
            raise ValueError("with_proof keeps DRAT as text; for anything else give proof= alone")
        settings = Settings(
            strategy=strategy,
            domains=domains,
            passes=passes,
            without=without,
            join=join,
            max_depth=max_depth,
            time_limit=time_limit,
            memory_limit=memory_limit,
            conflict_limit=conflict_limit,
            phase=phase,
            seed=seed,
            threads=threads,
            trace=trace,
            options=options,
        )
        self._kept_proof = TemporaryProof() if with_proof else None
        if self._kept_proof is not None:
            proof, proof_format = self._kept_proof.path, "text"
        proof_format = "binary" if proof is None else format_for(proof, proof_format)
        self._interrupt = Interrupt()
        self._core = Core(settings, self._interrupt, proof, proof_format)
        self._limits = (time_limit, settings.conflict_limit)
        self._budget: int | None = None
        self._phases: dict[int, int] = {}
        self._status: bool | None = None
        self._is_refuted = False
        self._time = self._total_time = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Frees the solver, and closes its proof."""
        self._core = _Deleted()  # type: ignore[assignment]
        self._kept_proof = None

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; make another from the clauses")

    # Constraints

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Requires one of the literals to be true.

        With `no_return=False` it returns False if the formula is known to have no model: from an
        empty clause that was given as a list, or from an earlier call. Nothing is propagated
        before the next call.
        """
        if not self._core.add_clause(clause):
            self._is_refuted = True
        return None if no_return else not self._is_refuted

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        """Requires the exclusive or of the literals to have this value."""
        self._core.add_xor(lits, bool(value))

    def _weighted(self, lits: Iterable[int], weights: Iterable[int] | None) -> list[int]:
        lits = list(lits)
        counted = repeated(lits, weights)
        if len(set(counted)) < len(set(lits)):
            self._core.add_at_least(lits, 0)  # A variable of weight 0 still belongs in the models.
        return counted

    def add_atmost(
        self,
        lits: Iterable[int],
        k: int,
        weights: Iterable[int] | None = None,
        no_return: bool = True,
    ) -> bool | None:
        """Requires the true literals to be at most `k`, or to weigh at most that."""
        lits = self._weighted(lits, weights)
        if index(k) < 0:
            self._core.add_at_least(lits, len(lits) + 1)
        else:
            self._core.add_at_most(lits, min(k, len(lits)))
        return None if no_return else not self._is_refuted

    def add_atleast(
        self, lits: Iterable[int], k: int, weights: Iterable[int] | None = None
    ) -> None:
        """Requires the true literals to be at least `k`, or to weigh at least that."""
        lits = self._weighted(lits, weights)
        self._core.add_at_least(lits, min(max(index(k), 0), len(lits) + 1))

    def append_formula(self, formula: Iterable[Any], no_return: bool = True) -> bool | None:
        """Adds clauses, such as those of PySAT's `CNF`, and the `[lits, k]` of its `CNFPlus`."""
        if isinstance(formula, str | PathLike):
            raise TypeError(f"{formula!r} is not a list of clauses; use append_file for a file")
        add_clause = self._core.add_clause
        for item in formula:
            if (
                isinstance(item, list | tuple)
                and len(item) > 1
                and isinstance(item[0], list | tuple)
            ):
                self.add_atmost(*item)
            elif not add_clause(item):
                self._is_refuted = True
        return None if no_return else not self._is_refuted

    def append_file(self, path: str | PathLike[str]) -> None:
        """Adds the constraints of a file in DIMACS CNF or KNF, which may be compressed."""
        for flaw in self._core.add_file(path):
            warnings.warn(flaw, stacklevel=2)

    def supports_atmost(self) -> bool:
        """True: counting constraints are native."""
        return True

    def activate_atmost(self) -> None:
        """Does nothing, since counting constraints need no activation."""

    def nof_vars(self) -> int:
        """The greatest variable so far."""
        return self._core.num_vars()

    def nof_clauses(self) -> int:
        """The number of clauses that have been added."""
        return self._core.num_clauses()

    # Solving

    def _solve(
        self, lits: Iterable[int], is_interruptible: bool = False, is_diverse: bool = False
    ) -> bool | None:
        core, self._status, start = self._core, None, perf_counter()
        try:
            status = core.solve_diverse(lits) if is_diverse else core.solve(lits, is_interruptible)
        finally:
            self._time = perf_counter() - start
            self._total_time += self._time
        if status is False and not self._is_refuted:
            self._is_refuted = not core.core()
        self._status = status
        return status

    def _verdict(self, status: bool | None) -> bool:
        if status is None:
            raise LimitReached(self._core.stopped() or "")
        return status

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Whether there is a model in which the assumptions are true.

        At one of the solver's limits it raises `LimitReached`, because `if not solve()` would
        take None for a refutation.
        """
        return self._verdict(self._solve(assumptions))

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Like `solve`, but None at a limit, at the end of `conf_budget` or after `interrupt`."""
        if self._budget is None:
            return self._solve(assumptions, True)
        seconds, conflicts = self._limits
        least = self._budget if conflicts is None else min(conflicts, self._budget)
        self._budget = None
        self._core.set_limits(seconds, least)
        try:
            return self._solve(assumptions, True)
        finally:
            self._core.set_limits(seconds, conflicts)

    def set_limits(
        self, time_limit: float | None = None, conflict_limit: int | None = None
    ) -> None:
        """Replaces both limits for the calls to come."""
        conflicts = None if conflict_limit is None else natural("conflict_limit", conflict_limit)
        self._core.set_limits(time_limit, conflicts)
        self._limits = (time_limit, conflicts)

    def conf_budget(self, budget: int = -1) -> None:
        """Limits the conflicts of the next `solve_limited`. With 0 or less there is no budget."""
        self._budget = natural("a budget", budget) if budget > 0 else None

    def interrupt(self) -> None:
        """From any thread, stops the running `solve_limited` and those until `clear_interrupt`."""
        self._interrupt.set(True)

    def clear_interrupt(self) -> None:
        """Lets `solve_limited` search again."""
        self._interrupt.set(False)

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Prefers these literals in the calls to come. Other variables keep their preferences.

        A preference holds at every decision, whatever `hard` says.
        """
        literals = list(literals)
        check_literals(literals)
        self._phases.update((abs(lit), lit) for lit in literals)
        self._core.set_phases(self._phases.values())

    def start_mode(self, warm: bool = False) -> None:
        """Does nothing, since a call always goes on from the last one's trail where it can."""

    def promise_last_call(self) -> None:
        """Has any call after the next one refused. A proof may then break symmetries."""
        self._core.promise_last_call()

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Yields each model, and adds a clause that shuts it out for good, as PySAT does.

        With a `projection`, a model has only those variables, in that order, and no two agree on
        all of them.
        """
        assumptions, shown = list(assumptions), [index(var) for var in projection]
        if shown and min(shown) <= 0:
            raise ValueError(f"a projection holds variables, and {min(shown)} is none")
        if shown and max(shown) > self.nof_vars():
            # A variable that no constraint mentions has two values too.
            self.add_clause([max(shown), -max(shown)])
        while self.solve(assumptions):
            whole = self.get_model() or []
            model = [whole[var - 1] for var in shown] if shown else whole
            self.add_clause([-lit for lit in model])
            yield model

    def enum_diverse_models(self, variables: Iterable[int] | None = None) -> Iterator[list[int]]:
        """Like `enum_models`, but each model is far from those before it, on these variables."""
        chosen = list(range(1, self.nof_vars() + 1) if variables is None else variables)
        while self._verdict(self._solve(chosen, is_diverse=True)):
            yield self.get_model() or []

    # Results

    def get_status(self) -> bool | None:
        """The verdict of the last call, or None."""
        return self._status

    def get_model(self) -> list[int] | None:
        """The true literal of each variable from 1 up, if the last call found a model."""
        return self._core.model()

    def get_core(self, minimal: bool = False) -> list[int] | None:
        """After a refutation, assumptions that cannot all hold. None if it needed none.

        With `minimal`, further calls shrink them until none can be left out.
        """
        if minimal and self._status is False and (limit := self._core.minimize_core()):
            raise LimitReached(limit)
        return self._core.core() or None

    def get_limit_reached(self) -> str | None:
        """Why the last call gave no verdict: a limit as in `LimitReached`, or "interrupt"."""
        return self._core.stopped()

    def get_proof(self) -> list[str] | None:
        """With `with_proof`, the lines of the DRAT proof so far."""
        self.nof_vars()  # This refuses a deleted solver, whose proof is gone.
        return None if self._kept_proof is None else self._kept_proof.lines()

    def get_trace(self) -> Trace | None:
        """With `trace`, the dilemmas that gained something."""
        dot = self._core.trace()
        return None if dot is None else Trace(dot)

    def statistics(self) -> Statistics:
        """The counters of all calls so far, and the part that decided the last one."""
        return Statistics(*self._core.statistics())

    def accum_stats(self) -> dict[str, int]:
        """The four counters that PySAT gives."""
        counters = self.statistics().counters
        names = ("restarts", "conflicts", "decisions", "propagations")
        return {name: counters[name] for name in names}

    def time(self) -> float:
        """The wall-clock seconds of the last search."""
        return self._time

    def time_accum(self) -> float:
        """The wall-clock seconds of all of them."""
        return self._total_time
