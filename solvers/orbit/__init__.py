"""Lower bounds: tabu search for packings that are unions of orbits of a group."""

from balpack.solvers.orbit.given import search_under_group
from balpack.solvers.orbit.search import OrbitSearch
from balpack.solvers.orbit.space import applies

__all__ = ["OrbitSearch", "applies", "search_under_group"]
