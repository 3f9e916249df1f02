"""Small finite groups: their elements, random subgroups and transitive actions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import kernel
from balpack.core.packing import Permutation
from balpack.solvers.orbit.chance import draw
from balpack.solvers.orbit.space import Ints

MAX_ORDER = 1536
_WORDS = np.random.default_rng(0).integers(0, 2**64, MAX_ORDER, np.uint64)


def order_of(generators: Sequence[Permutation], cap: int = MAX_ORDER) -> int | None:
    """The order of a permutation group, or None if it is more than `cap`."""
    return len(_cayley_graph(generators, cap)) or None if generators else 1


def _cayley_graph(generators: Sequence[Permutation], cap: int) -> Ints:
    """Entry [x, g] is element x followed by generator g. Empty if there are over `cap`."""
    images = np.array(generators, np.int32)
    steps = np.empty((cap, len(images)), np.int32)
    elements = np.empty((cap + 1, images.shape[1]), np.int32)
    table = np.full(4 << cap.bit_length(), -1, np.int32)
    return steps[: _enumerate(images, _WORDS, elements, np.empty(cap + 1, np.uint64), table, steps)]


def then(first: Permutation, second: Permutation) -> Permutation:
    return tuple([second[x] for x in first])


def random_subgroup(
    generators: Sequence[Permutation], order: int, rng: Random, tries: int = 12
) -> tuple[Permutation, ...]:
    """Generators of a random subgroup whose order is at most `order`, and near it with luck.

    Random elements come from product replacement. Powers of them are tried too, since elements
    of small order are far likelier to generate a small group together.
    """
    pool = [*generators, *generators, *generators][: max(5, len(generators))]
    chosen: tuple[Permutation, ...] = ()
    reached = 1
    for step in range(-10, tries if pool else -10):
        i, j = rng.sample(range(len(pool)), 2)
        element = pool[i] = then(pool[i], pool[j])
        if step < 0:
            continue
        powers = [element]
        while (following := then(powers[-1], element)) != element:
            powers.append(following)
        divisors = [d for d in range(1, len(powers)) if len(powers) % d == 0]
        for d in sorted(rng.sample(divisors, min(2, len(divisors)))):
            size = order_of((*chosen, powers[d - 1]), order)
            if size and size > reached:
                chosen, reached = (*chosen, powers[d - 1]), size
                break
        if 2 * reached > order:
            break
    return chosen


@dataclass(frozen=True, eq=False)
class Action:
    """A transitive action of a group."""

    images: tuple[Permutation, ...]
    """The permutation that each generator makes."""
    fixed: NDArray[np.uint8]
    """How many points each element fixes."""

    @cached_property
    def degree(self) -> int:
        return len(self.images[0])

    def halves(self, swapping: int) -> list[int] | None:
        """A colour for each point that generator g swaps if bit g is set, and else keeps."""
        colour, reached = [0] + [-1] * (self.degree - 1), [0]
        for x in reached:
            for g, image in enumerate(self.images):
                wanted = colour[x] ^ (swapping >> g & 1)
                if colour[image[x]] < 0:
                    colour[image[x]] = wanted
                    reached.append(image[x])
                elif colour[image[x]] != wanted:
                    return None
        return colour


def transitive_actions(generators: Sequence[Permutation], degree: int, seed: int) -> list[Action]:
    """Inequivalent actions on at most `degree` points: those on the cosets of random subgroups."""
    steps = _cayley_graph(generators, MAX_ORDER)
    n, room = len(steps), 48
    product = np.empty((n, n), np.uint16)
    _multiply(steps, product)
    images = np.empty((room, len(generators), degree), np.int32)
    fixed, degrees = np.zeros((room, n), np.uint8), np.empty(room, np.int32)
    scratch, keys = np.empty((4, n + 16), np.int32), np.empty(room, np.uint64)
    found = _sample(steps, product, _WORDS, np.uint64(seed), scratch, keys, degrees, images, fixed)
    return [
        Action(tuple(map(tuple, images[i, :, : degrees[i]].tolist())), fixed[i].copy())
        for i in range(found)
    ]


@kernel
def _enumerate(
    images: Ints,
    words: NDArray[np.uint64],
    elements: Ints,
    keys: NDArray[np.uint64],
    table: Ints,
    steps: Ints,
) -> int:
    """Breadth-first search from the identity, knowing elements by a 64-bit hash."""
    degree, key = images.shape[1], np.uint64(0)
    for x in range(degree):
        elements[0, x] = x
        key += words[x] * np.uint64(x)
    keys[0], table[np.int64(key >> np.uint64(40)) & (len(table) - 1)] = key, 0
    done, n = 0, 1
    while done < n:
        for g in range(len(images)):
            key = np.uint64(0)
            for x in range(degree):
                elements[n, x] = images[g, np.uint32(elements[done, x])]
                key += words[x] * np.uint64(elements[n, x])
            at = np.int64(key >> np.uint64(40)) & (len(table) - 1)
            while table[at] >= 0 and keys[table[at]] != key:
                at = (at + 1) & (len(table) - 1)
            if table[at] < 0:
                if n == len(steps):
                    return 0
                table[at], keys[n] = n, key
                n += 1
            steps[done, g] = table[at]
        done += 1
    return n


@kernel
def _multiply(steps: Ints, product: NDArray[np.uint16]) -> None:
    """product[y, x] becomes x followed by y. Elements are numbered in breadth-first order."""
    n, known = len(steps), 1
    for x in range(n):
        product[0, x] = x
    for y in range(n):
        for g in range(steps.shape[1]):
            if steps[y, g] == known:
                for x in range(n):
                    product[known, x] = steps[product[y, x], g]
                known += 1


@kernel
def _sample(
    steps: Ints,
    product: NDArray[np.uint16],
    words: NDArray[np.uint64],
    seed: np.uint64,
    scratch: Ints,
    keys: NDArray[np.uint64],
    degrees: Ints,
    images: Ints,
    fixed: NDArray[np.uint8],
) -> int:
    """Climb random chains of subgroups, and record the action on the cosets of each.

    Conjugate subgroups give the same action, so the key hashes all point stabilisers together.
    """
    subgroup, coset, leaders, generators = scratch[0], scratch[1], scratch[2], scratch[3]
    n, found, rank, size = len(steps), 0, 0, 1
    for _ in range(min(8 * n, 200)):
        for x in range(n):
            coset[x] = -1
        subgroup[0], coset[0], size, done = 0, 0, 1, 0
        while done < size:
            for g in range(rank):
                y = product[generators[g], subgroup[done]]
                if coset[y] < 0:
                    coset[y], subgroup[size] = 0, y
                    size += 1
            done += 1
        if n // size <= images.shape[2] and found < len(keys):
            degree, key, leaders[0] = 1, np.uint64(0), 0
            for x in range(n):
                if coset[x] < 0:
                    for i in range(size):
                        coset[product[x, subgroup[i]]] = degree
                    leaders[degree] = x
                    degree += 1
            for x in range(n):
                fixed[found, x] = 0
            for point in range(degree):
                leader, inverse, total = leaders[point], 0, np.uint64(0)
                while product[leader, inverse]:
                    inverse += 1
                for i in range(size):
                    y = product[leader, product[subgroup[i], inverse]]
                    fixed[found, y] += 1
                    total += words[y]
                key += total * (total >> np.uint64(31))
                for g in range(steps.shape[1]):
                    images[found, g, point] = coset[steps[leader, g]]
            keys[found], degrees[found], same = key, degree, 0
            while keys[same] != key:
                same += 1
            found += same == found
        if size == n or rank == 10:
            seed, rank = draw(seed, min(rank, 3))
        seed, element = draw(seed, n)
        seed, squarings = draw(seed, 4)
        generators[rank] = element
        for _ in range(squarings):
            generators[rank] = product[element, generators[rank]]
        rank += 1
    return found
