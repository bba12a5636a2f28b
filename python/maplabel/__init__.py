"""Places labels on maps and on matplotlib plots, draws maps, and converts GIS layers.

`annotate` labels a plot, `render` makes a map, `atlas` makes many, `tiles` labels a web map,
`convert` changes a layer's format, and `solve` chooses among boxes of your own.
"""

from maplabel._annotate import annotate
from maplabel._convert import Conversion, convert
from maplabel._errors import DataError, Error, FileError, MaplabelWarning, UsageError
from maplabel._layer import Layer
from maplabel._native import VERSION
from maplabel._render import Placement, atlas, render, tiles
from maplabel._solve import Solution, solve

__version__ = VERSION
__all__ = [
    "Conversion",
    "DataError",
    "Error",
    "FileError",
    "Layer",
    "MaplabelWarning",
    "Placement",
    "Solution",
    "UsageError",
    "annotate",
    "atlas",
    "convert",
    "render",
    "solve",
    "tiles",
]

# Pickles and tracebacks then name the package, and not a private module that may move.
for _name in __all__:
    globals()[_name].__module__ = __name__
