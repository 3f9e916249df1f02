"""Threads that take turns at Python and run the kernels side by side."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np

from balpack.core.packing import Permutation
from balpack.core.shape import Masks
from balpack.solvers.engine import Budget
from balpack.solvers.orbit.space import Space
from balpack.solvers.orbit.tabu import Tabu

MILLISECOND = 1_000_000
"""Work is counted in estimated nanoseconds and never read from a clock, so that one thread
with one seed always takes the same course."""

_MOST_THREADS = 16  # each holds up to 80 MB, and more would only queue for the GIL
_ARENA = 8_000_000  # entries of conflict lists that a thread keeps
_GRACE = 0.1  # seconds past the deadline in which a try that has begun may finish
_BETWEEN_POLLS = 20 * MILLISECOND


class Worker:
    """What one thread has to itself."""

    def __init__(self, seed: int, halted: Callable[[], bool]) -> None:
        self.rng = Random(seed)
        self.work = 0
        self._halted = halted
        self._numbers = np.random.default_rng(seed)
        self._arena = np.empty(_ARENA, np.uint32)

    def search(
        self,
        space: Space,
        generators: Sequence[Permutation],
        work: int,
        target: int,
        start: Masks | None = None,
        rival: int = 0,
    ) -> Tabu:
        """Search under one group, for less than `work` if there are few orbits to choose from.

        A try that comes close to `rival` blocks, and is still improving, gets more.
        """
        tabu = Tabu(space, generators, self._arena, self._numbers, start)
        setup, goal = tabu.work, min(target, tabu.available)
        moves = 1 + tabu.orbits * max(4, min(tabu.orbits, 5 * work // MILLISECOND))
        work = setup + max(work, setup)
        while tabu.size < goal and tabu.moves < moves:
            if tabu.work >= work:
                hopeful = tabu.size >= 0.9 * rival and 2 * tabu.stalled < tabu.moves
                if not hopeful and tabu.moves:
                    break
                work += work // 2
            tabu.advance(min(work - tabu.work, _BETWEEN_POLLS), moves - tabu.moves, goal)
            if self._halted():
                break
        self.work += tabu.work
        return tabu


def share(
    budget: Budget,
    rng: Random,
    step: Callable[[Worker], None],
    reached: Callable[[], bool],
    alone: Callable[[], bool],
) -> None:
    """Take one step, and more until `reached` or the budget expires; in one thread while `alone`."""
    over = threading.Event()

    def halted() -> bool:
        late = time.monotonic() > budget.deadline + _GRACE
        return late or over.is_set() or budget.stop.is_set() or reached()

    def going() -> bool:
        return not (budget.expired() or halted())

    def labour(worker: Worker) -> None:
        try:
            while going():
                step(worker)
        except BaseException:
            over.set()
            raise

    if reached():
        return
    first = Worker(rng.getrandbits(63), halted)
    step(first)
    while (budget.jobs < 2 or alone()) and going():
        step(first)
    if going():
        others = range(min(budget.jobs, _MOST_THREADS) - 1)
        with ThreadPoolExecutor(len(others)) as pool:
            running = [pool.submit(labour, Worker(rng.getrandbits(63), halted)) for _ in others]
            labour(first)
            for thread in running:
                thread.result()
