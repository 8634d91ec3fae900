"""Limits, interrupts and Ctrl-C, on a formula that would not be decided without them."""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable

import pytest
from formulas import hopeless

from stalsat import LimitReached, Solver, optimize


def soon(action: Callable[[], object]) -> None:
    """It can run during a call only if that has released the interpreter lock."""
    threading.Timer(0.3, action).start()


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ({"time_limit": 0.05}, "time"),
        ({"conflict_limit": 10}, "conflicts"),
        ({"memory_limit": 1}, "memory"),
        ({"max_depth": 0}, "depth"),
    ],
)
def test_a_limit_is_never_taken_for_a_refutation(settings: dict, limit: str) -> None:
    solver = Solver(bootstrap_with=hopeless(), **settings)
    assert solver.solve_limited() is None and solver.get_limit_reached() == limit
    for call in solver.solve, lambda: list(solver.enum_models()):
        with pytest.raises(LimitReached, match=limit):
            call()
    assert solver.get_status() is None


def test_a_budget_holds_only_for_the_next_limited_call() -> None:
    solver = Solver(bootstrap_with=hopeless(), strategy="cdcl", passes="none", conflict_limit=50)
    solver.conf_budget(20)
    assert solver.solve_limited() is None and solver.accum_stats()["conflicts"] == 20
    assert solver.solve_limited() is None and solver.accum_stats()["conflicts"] == 70
    solver.conf_budget(20)
    with pytest.raises(LimitReached):
        solver.solve()
    assert solver.accum_stats()["conflicts"] == 120


def test_an_interrupt_holds_until_it_is_cleared() -> None:
    solver = Solver(bootstrap_with=hopeless())
    soon(solver.interrupt)
    for _ in range(2):
        assert solver.solve_limited(expect_interrupt=True) is None
        assert solver.get_limit_reached() == "interrupt"
    solver.clear_interrupt()
    solver.conf_budget(5)
    assert solver.solve_limited() is None and solver.get_limit_reached() == "conflicts"


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_call_and_leaves_the_solver_usable(threads: int) -> None:
    solver = Solver(bootstrap_with=hopeless(), threads=threads)
    with pytest.raises(KeyboardInterrupt):
        soon(lambda: signal.raise_signal(signal.SIGINT))
        solver.solve()
    assert solver.solve([1, -1]) is False


def test_the_interpreter_can_exit_while_a_daemon_thread_solves() -> None:
    script = f"""import stalsat, threading
thread = threading.Thread(target=stalsat.Solver({hopeless()}).solve, daemon=True)
thread.start()
thread.join(0.2)"""
    ended = subprocess.run([sys.executable, "-"], input=script, text=True, capture_output=True)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_ctrl_c_stops_maxsat() -> None:
    with pytest.raises(KeyboardInterrupt):
        clauses = hopeless()
        soon(lambda: signal.raise_signal(signal.SIGINT))
        optimize(soft=clauses)
