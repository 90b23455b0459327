"""The one error that is no mistake in a program."""


class Impossible(ValueError):
    """No path can meet the constraint. A widget says so, where it would show a line of code."""
