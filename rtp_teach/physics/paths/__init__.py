"""The paths of lessons 1 and 12: piecewise straight, and stored exactly as their vertices."""

from .line import Paths, Vertices, concatenate, from_log, in_batches
from .plane import Paths2D
from .polylines import offsets_of

__all__ = ["Paths", "Paths2D", "Vertices", "concatenate", "from_log", "in_batches", "offsets_of"]
