"""Find the stored ingredients again. Each command prints the JSON file of the same name.

python -m balpack.constructions.search large_sets 13 15 19 21 31 43
python -m balpack.constructions.search labellings
"""

import argparse
import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import gcd
from typing import Any

import numpy as np

from balpack.constructions import geometries, labelling
from balpack.constructions.large_sets import multiplier_map
from balpack.core.orbits import develop
from balpack.core.shape import Shape

Block = tuple[int, ...]

_MOST_POINTS = 91  # of a system whose labellings are stored
_EVERY_SPLIT_UP_TO = 31  # points; larger systems are stored whole, at the splits in proportion


def base_system(v: int, multiplier: int, swap: bool, seconds: float) -> list[Block] | None:
    """Orbit representatives of an STS(v) whose translates under Z_(v-2) form a large set.

    It is an exact cover: each pair once, and one triple from each orbit of the translations.
    """
    from ortools.sat.python import cp_model

    n, generator = v - 2, multiplier_map(v, multiplier, swap)

    def translation_class(triple: Block) -> Block:
        moves = [x for x in triple if x < n]
        return min(tuple(sorted((x - s) % n if x < n else x for x in triple)) for s in moves)

    model, chosen = cp_model.CpModel(), {}
    users: dict[Block, list[Any]] = defaultdict(list)
    for triple in combinations(range(v), 3):
        orbit = develop([generator], [triple], v)
        items = [i for t in orbit for i in (*combinations(t, 2), translation_class(t))]
        if triple == min(orbit) and len(set(items)) == len(items):
            chosen[triple] = model.new_bool_var("")
            for item in items:
                users[item].append(chosen[triple])
    if len(users) < v * (v - 1) // 2 + v * (v - 1) // 6:
        return None
    for variables in {tuple(x.index for x in xs): xs for xs in users.values()}.values():
        model.add_exactly_one(variables)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    solver.parameters.max_deterministic_time = seconds
    solver.parameters.catch_sigint_signal = False
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [triple for triple, variable in chosen.items() if solver.value(variable)]


def find_large_set(v: int, seconds: float) -> dict[str, Any] | None:
    """Try each cyclic group of multipliers, the largest first, for `seconds` of search each."""
    n = v - 2
    groups = {
        frozenset((pow(m, e, n), swap * e % 2) for e in range(2 * n)): (m, swap)
        for m in range(n - 1, 0, -1)
        for swap in (True, False)
        if gcd(m, n) == 1
    }
    for group in sorted(groups, key=len, reverse=True):
        multiplier, swap = groups[group]
        if triples := base_system(v, multiplier, swap, seconds):
            return {"multiplier": multiplier, "swap": swap, "triples": list(map(list, triples))}
    return None


def find_labelling(geometry: geometries.Geometry, shape: Shape) -> list[Any]:
    """The most blocks kept in a few seeded runs, and the labelling as letters."""
    rows, rng = geometry.blocks(), np.random.default_rng(0)
    starts = [geometries.guarantee(geometry, shape)[1], None, None]
    runs = [
        labelling.improve(
            rows, geometries.starting_states(geometry, shape, start, rng), shape, 8 * shape.v, rng
        )
        for start in starts
    ]
    size, states = max(runs, key=lambda run: run[0])
    return [size, "".join(geometries.STATE_LETTERS[state] for state in states)]


def stored_geometries() -> list[geometries.Geometry]:
    found = list(geometries.witt_designs())
    for k in range(3, 11):
        found += geometries.planes(k) + geometries.inversive_planes(k)
    return [geometry for geometry in found if geometry.v <= _MOST_POINTS]


def stored_shapes(geometry: geometries.Geometry) -> Iterator[Shape]:
    t, k, n = geometry.t, geometry.k, geometry.v
    fewest = max(k + 1, (n + 1) // 2, n - 9) if n <= _EVERY_SPLIT_UP_TO else n
    for v in range(n, fewest - 1, -1):
        if v < n:
            yield Shape.ordinary(t, k, v)
        for p in range(
            (v + 1) // 2, min(v - k // 2, max(v // 2 + 3, (k + 1) // 2 * v // k + 1)) + 1
        ):
            yield Shape.balanced(t, k, p, v - p)


def main(args: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m balpack.constructions.search")
    parser.add_argument("ingredient", choices=["large_sets", "labellings"])
    parser.add_argument("orders", type=int, nargs="*", help="orders of the large sets")
    parser.add_argument("--effort", type=float, default=4, help="CP-SAT's time for each group")
    options = parser.parse_args(args)
    if any(v < 9 or v % 6 not in (1, 3) for v in options.orders):
        parser.error("an order must be at least 9, and 1 or 3 modulo 6")
    found: dict[str, Any] = {}
    if options.ingredient == "labellings":
        for g in stored_geometries():
            found[g.name] = {
                geometries.storage_key(s): find_labelling(g, s) for s in stored_shapes(g)
            }
    for v in options.orders:
        if entry := find_large_set(v, options.effort):
            found[str(v)] = entry
        else:
            print(f"no large set of order {v} found", file=sys.stderr)
    lines = (f"{json.dumps(key)}: {json.dumps(found[key], separators=(',', ':'))}" for key in found)
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    main()
