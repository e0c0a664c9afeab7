"""Stochastic cellular automata: sample them, average them and take them apart.

The library under a book on Bołt, Baetens and De Baets, "On the decomposition of stochastic
cellular automata" (2015). States are the integers 0 to N-1, and a lattice is a line or a grid.
"""

import sys
from importlib import import_module
from types import ModuleType

from ._support import display as _display
from .absorbing import Absorption, absorption
from .blocks import block_marginals
from .continuous import cca
from .coupling import CoupledRuns, sample_coupled
from .decomposition import Decomposition, decompose
from .ensemble import Ensemble, cca_ensemble, sample_ensemble
from .exact import exact_distribution, exact_marginals
from .families import asynchronous, mixture, totalistic, traffic_majority
from .files.diagram import read_diagram
from .files.rule import read_rule, write_rule
from .fitting import Fit, fit, wilson_interval
from .lattice import moore, von_neumann
from .rules import Rule, eca
from .sampler import estimate_marginals, sample
from .unmixing import MixtureFit, fit_mixture

__version__ = "1.0.0"

sys.modules[f"{__name__}._display"] = _display  # where a pickled plots.Table may look for its class

__all__ = [
    "Absorption",
    "CoupledRuns",
    "Decomposition",
    "Ensemble",
    "Fit",
    "MixtureFit",
    "Rule",
    "absorption",
    "asynchronous",
    "block_marginals",
    "cca",
    "cca_ensemble",
    "decompose",
    "eca",
    "estimate_marginals",
    "exact_distribution",
    "exact_marginals",
    "fit",
    "fit_mixture",
    "mixture",
    "moore",
    "read_diagram",
    "read_rule",
    "sample",
    "sample_coupled",
    "sample_ensemble",
    "totalistic",
    "traffic_majority",
    "von_neumann",
    "wilson_interval",
    "write_rule",
]


def __getattr__(name: str) -> ModuleType:
    """Load the upper layers on first use, so that ``import scalib`` needs NumPy alone."""
    if name in ("experiments", "plots", "explorers", "selfcheck"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module 'scalib' has no attribute {name!r}")
