"""The baseline that balpack is measured against: the definition, handed to CP-SAT.

    python benchmarks/plain_model.py T K V [SECONDS]

A Boolean a block, at most one block on each t-subset, the paper's Lemma 1 as a cap, a run a
split and 8 workers, all in this process. It uses nothing else of balpack.
"""

import math
import sys
import time
from collections import defaultdict
from itertools import combinations, product

from ortools.sat.python import cp_model

from balpack.solvers.bounds.paper import lemma1

WORKERS = 8


def plain_cpsat(t: int, k: int, v: int, seconds: float) -> tuple[int, int, float]:
    """The interval for A(t,k,v) that the plain model reaches, and the seconds it took.

    The splits share the time, the most even first. A split whose cap is already reached is
    skipped, a run stops once it cannot beat the best packing, and what time a run leaves goes to
    the rest. If time remains after the last, the splits still open have another turn.
    """
    start, lower = time.monotonic(), 1
    upper = {p: _cap(t, k, p, v - p) for p in range((v + 1) // 2, v - k // 2 + 1)}
    allowed: dict[int, float] = defaultdict(float)
    ran = True
    while ran:
        ran = False
        for p in upper:
            waiting = [other for other in upper if other >= p and upper[other] > lower]
            left = start + seconds - time.monotonic()
            # The first open split gets half of the time, as the best packing is most often there.
            share = left / min(2, len(waiting)) if p in waiting else 0
            if share > allowed[p]:
                allowed[p], ran = share, True
                lower, upper[p] = _run(t, k, p, v - p, lower, upper[p], time.monotonic() + share)
    return lower, max(lower, *upper.values()), time.monotonic() - start


def _counts(k: int, p: int, q: int) -> list[int]:
    return [a for a in sorted({k // 2, (k + 1) // 2}) if a <= p and k - a <= q]


def _cap(t: int, k: int, p: int, q: int) -> int:
    """Lemma 1 where it applies, and what follows from the model at a glance."""
    blocks = sum(math.comb(p, a) * math.comb(q, k - a) for a in _counts(k, p, q))
    caps = [blocks, math.comb(p + q, t) // math.comb(k, t), lemma1(t, k, p, q)]
    return min(math.floor(cap) for cap in caps if cap is not None)


def _run(t: int, k: int, p: int, q: int, lower: int, cap: int, deadline: float) -> tuple[int, int]:
    """The best size over all splits so far, and this split's upper bound."""
    model, chosen, holders = cp_model.CpModel(), [], defaultdict(list)
    for a in _counts(k, p, q):
        for plus, minus in product(combinations(range(p), a), combinations(range(p, p + q), k - a)):
            if time.monotonic() > deadline:
                return lower, cap
            chosen.append(model.new_bool_var(""))
            for subset in combinations(plus + minus, t):
                holders[subset].append(chosen[-1])
    for variables in holders.values():
        model.add_at_most_one(variables)
    size = cp_model.LinearExpr.sum(chosen)
    model.add(size <= cap)
    model.maximize(size)
    solver, seen = cp_model.CpSolver(), [cap]

    def on_bound(bound: float) -> None:
        seen.append(math.floor(bound + 1e-6))
        if seen[-1] <= lower:
            solver.stop_search()

    solver.best_bound_callback = on_bound
    solver.parameters.num_workers = WORKERS
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        lower = max(lower, round(solver.objective_value))
        seen.append(math.floor(solver.best_objective_bound + 1e-6))
    return lower, min(seen)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    t, k, v = map(int, sys.argv[1:4])
    low, high, elapsed = plain_cpsat(t, k, v, float(sys.argv[4]) if sys.argv[4:] else 10)
    print(f"{low} <= A({t},{k},{v}) <= {high} in {elapsed:.2f} s")
