"""Find the cheapest tree that joins chosen vertices of a weighted graph."""

from ._evaluator import Evaluator
from ._io.read import read
from ._model.errors import BackendUnavailableError, DisconnectedError, InputError, SteinerError, SteinerWarning
from ._model.instance import Instance
from ._networkx import steiner_tree
from ._pcst import pcst_fast
from ._result import Result
from ._solve import solve
from ._sweep import sweep
from ._version import VERSION as __version__

__all__ = [
    "BackendUnavailableError",
    "DisconnectedError",
    "Evaluator",
    "InputError",
    "Instance",
    "Result",
    "SteinerError",
    "SteinerWarning",
    "__version__",
    "pcst_fast",
    "read",
    "solve",
    "steiner_tree",
    "sweep",
]
