"""PySAT's own example programs, with our solver in the place of theirs."""

import random
from collections.abc import Callable
from types import ModuleType

import pytest
from formulas import literals, ternary
from pysat.examples import fm, lsu, models, musx, rc2
from pysat.formula import WCNF, CNFPlus, WCNFPlus

import stalsat

SEEDS = range(12)


def both(module: ModuleType, program: Callable[[], object]) -> tuple[object, object]:
    """What `program` gives with their solver, and with ours."""
    theirs = program()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "Solver", stalsat.Solver)
        return theirs, program()


def weighted(seed: int, has_weights: bool) -> WCNF:
    rng, formula = random.Random(seed), WCNF()
    formula.extend(ternary(rng, 12, 15))
    for _ in range(40):
        formula.append(literals(rng, 12, 2), weight=rng.randint(1, 9) if has_weights else 1)
    return formula


@pytest.mark.parametrize("seed", SEEDS)
def test_musx_finds_the_only_minimal_core(seed: int) -> None:
    # A chain of implications that contradicts its start, among clauses on other variables.
    rng, formula = random.Random(seed), WCNF()
    chain = [[21], *([-var, var + 1] for var in range(21, 25 + seed)), [-25 - seed]]
    clauses = chain + [[abs(a), b, c] for a, b, c in ternary(rng, 20, 40)]
    rng.shuffle(clauses)
    formula.extend(clauses, weights=[1] * len(clauses))
    theirs, ours = both(musx, lambda: musx.MUSX(formula, verbosity=0).compute())
    assert theirs == ours == [at for at, clause in enumerate(clauses, 1) if clause in chain]


@pytest.mark.parametrize("seed", SEEDS)
def test_musx_finds_a_minimal_core_among_many(seed: int) -> None:
    formula = weighted(seed, False)

    def has_model(numbers: set[int]) -> bool:
        chosen = [formula.soft[number - 1] for number in numbers]
        return musx.Solver(bootstrap_with=formula.hard + chosen).solve()

    _, ours = both(musx, lambda: set(musx.MUSX(formula, verbosity=0).compute()))
    assert not has_model(ours) and all(has_model(ours - {number}) for number in ours)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("projection", [[], [2, 3, 5]])
def test_models_lists_the_same(seed: int, projection: list, capsys: pytest.CaptureFixture) -> None:
    rng, formula = random.Random(seed), CNFPlus()
    formula.extend(ternary(rng, 9, 15))
    formula.append([literals(rng, 9, 9), 5], is_atmost=True)

    def listed() -> list[str]:
        models.enumerate_models(formula, "all", "minicard", projection=projection)
        return sorted(line for line in capsys.readouterr().out.splitlines() if "time" not in line)

    theirs, ours = both(models, listed)
    assert theirs == ours and len(ours) > 1


@pytest.mark.parametrize("seed", SEEDS)
def test_lsu_finds_the_same_optimum(seed: int) -> None:
    def cost() -> int:
        search = lsu.LSU(weighted(seed, False))
        assert search.solve() and search.found_optimum()
        return search.cost

    assert both(lsu, cost) == (stalsat.optimize(weighted(seed, False)).cost,) * 2


@pytest.mark.parametrize("seed", SEEDS)
def test_the_core_guided_programs_find_the_same_optimum(seed: int) -> None:
    def cost(search: fm.FM | rc2.RC2) -> int:
        assert search.compute()
        return search.cost

    expected = (stalsat.optimize(weighted(seed, True)).cost,) * 2
    assert both(rc2, lambda: cost(rc2.RC2(weighted(seed, True), minz=True))) == expected
    assert both(fm, lambda: cost(fm.FM(weighted(seed, True), verbose=0))) == expected


def test_the_counts_of_their_formulas_are_taken() -> None:
    plain, costly = CNFPlus(), WCNFPlus()
    for formula in plain, costly:
        formula.append([[1, 2, 3], 1], is_atmost=True)
    costly.extend([[1], [2], [3]], weights=[2, 3, 4])
    assert len(list(stalsat.Solver(bootstrap_with=plain).enum_models())) == 4
    assert stalsat.optimize(costly).cost == 5
