"""The settings of a search, in the form that the native module reads."""

from collections.abc import Callable, Iterable, Mapping
from operator import index

from .domain import Domain, _drivers_of

Names = str | Iterable[str]
Domains = str | Callable[[], Domain] | Iterable[str | Callable[[], Domain]]
Options = Mapping[str, bool | int | float | str]

MAX_REPEATS = 1_000_000


def natural(name: str, value: int, bits: int = 64) -> int:
    """`value`, if it is an integer that is not negative and has at most so many bits."""
    try:
        number = index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} must be from 0 to 2^{bits} - 1, not {number}")
    return number


def repeated(lits: Iterable[int], weights: Iterable[int] | None = None) -> list[int]:
    """Each literal as often as its weight says, which is how the solver takes weights."""
    lits = list(lits)
    weights = [] if weights is None else [natural("a weight", weight) for weight in weights]
    if not weights:
        return lits
    if len(weights) != len(lits):
        raise ValueError(f"there are {len(lits)} literals and {len(weights)} weights")
    if sum(weights) > MAX_REPEATS:
        raise ValueError(f"the weights of a constraint may add up to {MAX_REPEATS} at most")
    return [lit for lit, weight in zip(lits, weights, strict=True) for _ in range(weight)]


def _names(names: Names) -> list[str]:
    """A list, also from the comma-separated form of the command line."""
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


class Settings:
    """The keywords of `Solver`, whose documentation explains them."""

    def __init__(
        self,
        *,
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
        def limit(name: str, value: int | None, bits: int = 64) -> int | None:
            return None if value is None else natural(name, value, bits)

        self.strategy, self.join, self.trace = strategy, bool(join), bool(trace)
        self.phase = None if phase is None else bool(phase)
        domains = [domains] if callable(domains) else domains
        given = _names(domains) if isinstance(domains, str) else list(domains or ())
        self.drivers = [_drivers_of(make) for make in given if not isinstance(make, str)]
        built_in = [name for name in given if isinstance(name, str)]
        self.domains = None if domains is None else built_in + [name for name, _ in self.drivers]
        self.passes = None if passes is None else [] if passes == "none" else _names(passes)
        self.without = _names(without)
        self.time_limit = None if time_limit is None else float(time_limit)
        self.max_depth = limit("max_depth", max_depth, 32)
        self.memory_limit = limit("memory_limit", memory_limit, 32)
        self.conflict_limit = limit("conflict_limit", conflict_limit)
        self.seed, self.threads = natural("seed", seed), natural("threads", threads, 32)
        self.options = [
            (name.replace("_", "-"), str(value).lower()) for name, value in (options or {}).items()
        ]
