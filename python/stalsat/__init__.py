"""A certifying SAT solver built on the generalized method of Stålmarck.

>>> with Solver(bootstrap_with=[[1, 2], [-1]]) as solver:
...     solver.solve(), solver.get_model()
(True, [-1, 2])

`Solver` has the methods of PySAT's. `optimize` solves MaxSAT, and `stalsat.domain` has what a new
abstract domain needs.
"""

from ._maxsat import Optimum, optimize
from ._native import VERSION as __version__
from ._results import LimitReached, Statistics, Trace
from ._solver import Solver

__all__ = ["LimitReached", "Optimum", "Solver", "Statistics", "Trace", "__version__", "optimize"]
