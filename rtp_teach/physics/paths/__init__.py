"""The paths of lessons 1 and 12: piecewise straight, and stored exactly as their vertices."""

from .line import Paths, Vertices, from_history, in_batches
from .plane import Paths2D
from .polylines import offsets_of

__all__ = ["Paths", "Paths2D", "Vertices", "from_history", "in_batches", "offsets_of"]
