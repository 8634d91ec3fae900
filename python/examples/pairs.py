"""A domain in Python, whose join keeps clauses of two literals.

A clause with all but two literals false is a pair. A pair survives a dilemma if each branch has it
or satisfies it. The state is copied for each branch, which is simple and slow.
"""

from collections.abc import Iterable

import stalsat
from stalsat.domain import Context, Domain, Fact, Formula, check

Pair = frozenset[int]
State = tuple[set[int], set[Pair]]


class Pairs(Domain):
    def load(self, formula: Formula, cx: Context) -> Iterable[int]:
        self.clauses = formula.clauses
        self.true: set[int] = set()
        self.pairs: set[Pair] = set()
        self.parents: list[State] = []
        self.kept: list[State] = []
        return range(1, formula.num_vars + 1)

    def meet(self, fact: Fact) -> None:
        if isinstance(fact, int):
            self.true.add(fact)

    def reduce(self, cx: Context) -> None:
        rests = (frozenset(x for x in clause if -x not in self.true) for clause in self.clauses)
        self.pairs |= {rest for rest in rests if len(rest) == 2}
        for x, y in self.pairs:
            for a, b in (x, y), (y, x):
                if a not in self.true and (-b in self.true or {a, -b} in self.pairs):
                    cx.report(a)

    def open(self) -> None:
        self.parents.append((set(self.true), set(self.pairs)))

    def rewind(self, keep: bool) -> None:
        if keep:
            self.kept.append((self.true, self.pairs))
        self.true, self.pairs = self.parents.pop()

    def replay(self) -> None:
        self.true, self.pairs = self.kept.pop()

    def discard(self) -> None:
        self.kept.pop()

    def join(self, split: int, cx: Context) -> None:
        branches = self.kept.pop(), self.kept.pop()
        for pair in branches[0][1] | branches[1][1]:
            if all(pair in pairs or pair & true for true, pairs in branches):
                self.pairs.add(pair)
        self.reduce(cx)


if __name__ == "__main__":
    print(check(Pairs, rounds=50))
    # All clauses over four variables: the Cartesian domain needs three nested dilemmas.
    cube = [[v if signs >> v - 1 & 1 else -v for v in range(1, 5)] for signs in range(16)]
    for domains in [], [Pairs]:
        with stalsat.Solver(bootstrap_with=cube, strategy="saturate", domains=domains) as solver:
            solver.solve()
            print(domains, "refutes at depth", solver.statistics().counters["depth"])
