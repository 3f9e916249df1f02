"""Upper bounds without search, in exact arithmetic. docs/bounds.md describes them."""

from balpack.solvers.bounds.recursion import Bounds, Effort

__all__ = ["Bounds", "Effort"]
