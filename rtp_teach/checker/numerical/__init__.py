"""The numerical route: evaluate a claim as it was written, in ball arithmetic.

Nothing here calls SymPy's `integrate`, `limit`, `series` or `summation`, nor `doit`, `simplify`
or the `evalf` of an integral or a sum, which would.
"""

from .evidence import Evidence, Example, gather_evidence

__all__ = ["Evidence", "Example", "gather_evidence"]
