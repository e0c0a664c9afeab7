"""Matplotlib pictures of rules, diagrams, probabilities and decompositions.

Each function draws on the axes it is given, or makes its own, and returns those axes. Those that
draw states in colour take ``colours``, a list with a Matplotlib colour for each state. In a masked
array, the masked cells are hatched.
"""

from .._support.display import Table
from .animation import Animation
from .drawings import cells, components, sketch, tiles
from .images import compare, diagram, heatmap, probabilities
from .maps import grid, grids, moments, probability_map
from .style import COLOURS, COMPONENTS, panels, use_book_style
from .tables import decomposition, decomposition_step, rule_table

__all__ = [
    "COLOURS",
    "COMPONENTS",
    "Animation",
    "Table",
    "cells",
    "compare",
    "components",
    "decomposition",
    "decomposition_step",
    "diagram",
    "grid",
    "grids",
    "heatmap",
    "moments",
    "panels",
    "probabilities",
    "probability_map",
    "rule_table",
    "sketch",
    "tiles",
    "use_book_style",
]
