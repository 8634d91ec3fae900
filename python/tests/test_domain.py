"""Domains in Python: the example, and ones that break the contract."""

import random
import runpy
from pathlib import Path

import pytest
from formulas import cube, models, ternary

from stalsat import Solver
from stalsat.domain import Context, check

EXAMPLE = str(Path(__file__).parent.parent / "examples" / "pairs.py")
Pairs = runpy.run_path(EXAMPLE)["Pairs"]


def test_the_example_conforms_and_lowers_the_depth(capsys: pytest.CaptureFixture) -> None:
    runpy.run_path(EXAMPLE, run_name="__main__")
    coverage, without, with_pairs = capsys.readouterr().out.splitlines()
    assert "joined=0" not in coverage and "literals=0" not in coverage
    assert without.endswith("depth 3") and with_pairs.endswith("depth 2")


@pytest.mark.parametrize(("strategy", "threads"), [("saturate", 1), ("cdcl", 1), ("nds", 2)])
def test_a_solver_with_the_example_agrees_with_brute_force(strategy: str, threads: int) -> None:
    reported = 0
    for seed in range(20):
        clauses = ternary(random.Random(seed), 8, 40)
        settings = {"strategy": strategy, "threads": threads, "passes": "none"}
        solver = Solver(bootstrap_with=clauses, domains=["equivalence", Pairs], **settings)
        assert solver.solve() == bool(list(models(clauses, 8)))
        reported += solver.statistics().domains["pairs"]["literals"]
    assert reported > 0


def test_the_suite_finds_an_unsound_join() -> None:
    class Greedy(Pairs):
        def join(self, split: int, cx: Context) -> None:
            self.pairs |= self.kept.pop()[1] | self.kept.pop()[1]

    with pytest.raises(AssertionError, match="last calls"):
        check(Greedy)


def test_the_suite_checks_justifications() -> None:
    class Boastful(Pairs):
        certifies = True

    with pytest.raises(AssertionError, match="last calls"):
        check(Boastful)
    with pytest.raises(ValueError, match="pairs"):
        Solver(domains=[Pairs], with_proof=True)


@pytest.mark.parametrize(
    ("fact", "error"), [(99, ValueError), (0, ValueError), ((1, -1), ValueError), ("1", TypeError)]
)
def test_a_bad_report_raises_and_gives_no_verdict(fact: object, error: type) -> None:
    class Careless(Pairs):
        def reduce(self, cx: Context) -> None:
            cx.report(fact)

    with pytest.raises(error):
        check(Careless)
    solver = Solver(bootstrap_with=cube(4), strategy="dpll", domains=[Careless])
    with pytest.raises(error):
        solver.solve()
    with pytest.raises(RuntimeError, match="failed before"):
        solver.solve()
