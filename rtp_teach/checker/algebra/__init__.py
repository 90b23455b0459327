"""The algebraic route: reduce lhs − rhs to 0."""

from .argument import Argument, argue

__all__ = ["Argument", "argue"]
