"""The algebraic route: reduce lhs − rhs to 0."""
