"""`optimize` against brute force."""

import random
from pathlib import Path

import pytest
from formulas import hopeless, literals, models, ternary

from stalsat import optimize


@pytest.mark.parametrize("algorithm", ["auto", "linear", "torc", "polosat", "cores"])
def test_the_optimum_agrees_with_brute_force(algorithm: str) -> None:
    for seed in range(20):
        rng, costs = random.Random(seed), []
        hard, soft = ternary(rng, 6, 20), [literals(rng, 6, rng.choice((1, 2))) for _ in range(12)]
        weights = [rng.randrange(1, 10**15) for _ in soft]
        cost_of = {
            tuple(model): sum(w for c, w in zip(soft, weights, strict=True) if not {*c} & {*model})
            for model in models(hard, 6)
        }
        best = optimize(
            hard=hard,
            soft=soft,
            weights=weights,
            algorithm=algorithm,
            on_better=lambda _, cost, costs=costs: costs.append(cost),
        )
        assert best.cost == min(cost_of.values(), default=None) == min(costs, default=None)
        assert best.is_optimal == bool(cost_of) and costs == sorted(set(costs), reverse=True)
        assert best.cost == cost_of.get(tuple(best.model or ()))


def test_a_limit_gives_the_best_so_far() -> None:
    best = optimize(soft=hopeless(), conflict_limit=100)
    assert best.stopped == "conflicts" and not best.is_optimal and best.lower_bound < best.cost


def test_an_exception_in_the_callback_ends_the_search() -> None:
    with pytest.raises(ZeroDivisionError):
        optimize(soft=hopeless(), on_better=lambda *_: 1 // 0)


def test_a_file_and_lists_add_up(tmp_path: Path) -> None:
    (tmp_path / "f.wcnf").write_text("h 1 2 0\n3 -1 0\n5 -2 0\n")
    assert optimize(tmp_path / "f.wcnf").cost == 3
    assert optimize(tmp_path / "f.wcnf", hard=[[-1]]).cost == 5


@pytest.mark.parametrize("weights", [[1], [1, -1], [1, 0.5], [2**63, 1]])
def test_bad_weights_are_refused(weights: list) -> None:
    with pytest.raises((TypeError, ValueError), match="weight"):
        optimize(soft=[[1], [2]], weights=weights)
