"""The two ways in which a claim is turned away."""


class BadClaim(ValueError):
    """The user's mistake, as opposed to a failure of SymPy's."""


class Unsupported(Exception):
    """The claim is of a kind that cannot be decided here. The message says why."""
