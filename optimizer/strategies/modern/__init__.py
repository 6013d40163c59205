"""The default strategy, and the present-day methods that stand beside it.

``auto`` runs a pilot and then ``racing``, ``staged`` or ``nsga2``. A staged search follows a
``planning.Plan``: the ``archive`` holds what it has seen, a ``survey`` ranks that and fits a
Gaussian ``process``, the ``portfolio`` of ``moves`` proposes points, and the ``ladder`` runs them.
"""

from optimizer.strategies.base import Strategy
from optimizer.strategies.modern.auto import Auto
from optimizer.strategies.modern.bayesian import Bayesian
from optimizer.strategies.modern.cma import CmaEs
from optimizer.strategies.modern.nsga2 import Nsga2

MODERN: tuple[type[Strategy], ...] = (Auto, CmaEs, Bayesian, Nsga2)
DEFAULT_STRATEGY = "auto"
