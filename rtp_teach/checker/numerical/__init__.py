"""The numerical route: evaluate a claim as it was written, with mpmath.

Nothing here calls SymPy's `integrate`, `limit`, `series` or `summation`, nor `doit`, `simplify`
or the `evalf` of an integral or a sum, which would.
"""

from .evidence import Evidence, gather_evidence

__all__ = ["Evidence", "gather_evidence"]
