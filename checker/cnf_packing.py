"""Two formulas for "this shape has a packing with n_i blocks of its i-th count".

Each must be satisfiable whenever such a packing exists. docs/sat.md gives the argument: the
degree clauses hold of every packing, and the order clauses of one relabelling of it.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product
from math import comb
from typing import NamedTuple

from balpack.checker.cnf import Formula, Number
from balpack.checker.lemma import COLOURS, PLUS, Shape, Step, Vector, dot
from balpack.core.errors import LimitError
from balpack.core.limits import MAX_SEARCH_POINTS

MAX_SIZE = 1000
"""Blocks in the packing that a formula asks for."""
MAX_INCIDENCES = 500_000
"""Allowed blocks times the t-subsets of each, in the encoding with a variable a block."""

Block = tuple[int, ...]
Pairs = Iterator[tuple[int, int]]


class Cap(NamedTuple):
    """The blocks through (or missing) each point of a colour have weights·n ≤ bound."""

    colour: str
    through: bool
    weights: Vector
    bound: int


def degree_caps(step: Step) -> list[Cap]:
    """What the used steps say of the derived shapes, with a weight for each count of the step's."""
    shape, caps = step.shape, set()
    for colour, through in product(COLOURS, (True, False)):
        for weights, bound in step.known(shape.derived(colour, through)):
            rest = iter(weights)
            full = tuple(next(rest) if shape.load(a, colour, through) else 0 for a in shape.counts)
            caps.add(Cap(colour, through, full, bound))
    return sorted(caps)


def points_of(shape: Shape, colour: str) -> range:
    return range(shape.p) if colour == PLUS else range(shape.p, shape.p + shape.q)


def allowed_blocks(shape: Shape, count: int) -> Iterator[Block]:
    plus, minus = (points_of(shape, colour) for colour in COLOURS)
    for a, b in product(combinations(plus, count), combinations(minus, shape.k - count)):
        yield a + b


def sharing(blocks: Iterable[tuple[Block, int]], t: int) -> list[list[int]]:
    """For each t-subset that lies in several of the blocks, the numbers paired with those."""
    holders = defaultdict(list)
    for block, number in blocks:
        for subset in combinations(block, t):
            holders[subset].append(number)
    return [numbers for numbers in holders.values() if len(numbers) > 1]


class Encoding:
    """The part that both encodings share: the degrees of the points, and their order."""

    def __init__(self, shape: Shape, case: Vector, caps: Sequence[Cap]) -> None:
        if shape.p + shape.q > MAX_SEARCH_POINTS or sum(case) > MAX_SIZE:
            raise LimitError(
                f"a formula has at most {MAX_SEARCH_POINTS} points and {MAX_SIZE:,} blocks"
            )
        self.shape, self.case, self.formula = shape, case, Formula()
        # The leader is the first point of the colour with the higher average degree. It is made
        # a point of largest degree in its colour, where a contradiction is nearest.
        colours = sorted(
            (colour for colour in COLOURS if shape.size(colour)),
            key=lambda c: -sum(self._incidences(c)) * max(1, shape.p + shape.q - shape.size(c)),
        )
        self.order = [x for colour in colours for x in points_of(shape, colour)]
        """The points as comparisons read them, from the leader on."""
        self.kinds = sorted(range(len(case)), key=lambda i: -self._incidences(colours[0])[i])
        """The positions in `shape.counts` as comparisons read them, the leader's main one first."""
        self._pack()
        degrees = [self._degrees(c, [cap for cap in caps if cap.colour == c]) for c in colours]
        self._lead(degrees[0], sum(self._incidences(colours[0])))
        for x, y in pairwise(self.order[1:]):
            if (x < shape.p) == (y < shape.p):
                self.formula.not_below(self._exchanged(x, y))

    def blocks(self, true: Container[int]) -> list[Block]:
        """The packing that a model stands for. No proof depends on this."""
        raise NotImplementedError

    def _pack(self) -> None:
        """Make the variables that choose the blocks, and require the blocks to be a packing."""
        raise NotImplementedError

    def _through(self, point: int, kind: int) -> list[int]:
        """Literals of which as many are true as there are blocks of one kind through a point."""
        raise NotImplementedError

    def _exchanged(self, x: int, y: int) -> Pairs:
        """In reading order, the pairs of variables that trade places when x and y do."""
        raise NotImplementedError

    def _incidences(self, colour: str) -> Vector:
        """For each kind of block, the sum of the degrees in a colour."""
        shape = self.shape
        return tuple(
            n * shape.load(a, colour, True) for a, n in zip(shape.counts, self.case, strict=True)
        )

    def _possible(self, colour: str, caps: list[Cap]) -> list[Vector]:
        """The numbers d of blocks of each kind that can pass through a point of this colour."""
        case, sums, others = self.case, self._incidences(colour), self.shape.size(colour) - 1

        def meets(cap: Cap, d: Vector) -> bool:
            used = dot(cap.weights, d)
            return (used if cap.through else dot(cap.weights, case) - used) <= cap.bound

        ranges = (range(min(n, total) + 1) for n, total in zip(case, sums, strict=True))
        possible = [d for d in product(*ranges) if all(meets(cap, d) for cap in caps)]
        # For any w, a point takes at least what is left of w·sums when the others take the most.
        for w in sorted({*product((0, 1), repeat=len(case)), *(cap.weights for cap in caps)}):
            least = dot(w, sums) - others * max((dot(w, d) for d in possible), default=0)
            possible = [d for d in possible if dot(w, d) >= least]
        return possible

    def _degrees(self, colour: str, caps: list[Cap]) -> list[Number]:
        """Keep each point of a colour to its possible degrees, and return the total degrees."""
        formula, sums = self.formula, self._incidences(colour)
        points, possible = points_of(self.shape, colour), self._possible(colour, caps)
        if not possible:
            formula.add()
            return [Number(0, ())]
        by_kind = []
        for kind, values in enumerate(zip(*possible, strict=True)):
            low, high = min(values), max(values)
            by_kind.append([formula.count(self._through(x, kind), low, high) for x in points])
            formula.total(by_kind[-1], sums[kind], sums[kind])
        if len(by_kind) == 1:
            return by_kind[0]
        seconds = defaultdict(list)
        for d0, d1 in possible:
            seconds[d0].append(d1)
        low, high = min(map(sum, possible)), max(map(sum, possible))
        degrees = []
        for first, second in zip(*by_kind, strict=True):
            for d0 in first.values():
                differs = first.at_most(d0 - 1), first.at_least(d0 + 1)
                if d0 in seconds:
                    formula.add(*differs, second.at_least(min(seconds[d0])))
                    formula.add(*differs, second.at_most(max(seconds[d0])))
                else:
                    formula.add(*differs)
            degrees.append(formula.total([first, second], low, high))
        formula.total(degrees, sum(sums), sum(sums))
        return degrees

    def _lead(self, degrees: list[Number], total: int) -> None:
        """The first degree is the largest, and so at least the average."""
        leader, *others = degrees
        self.formula.add(leader.at_least(-(-total // len(degrees))))
        for other in others:
            for d in other.values():
                self.formula.add(-other.at_least(d), leader.at_least(d))


class Matrix(Encoding):
    """The incidence matrix: `rows[i][x]` says that block i holds point x. For few blocks."""

    def blocks(self, true: Container[int]) -> list[Block]:
        return [tuple(x for x, cell in enumerate(row) if cell in true) for row in self.rows]

    def _pack(self) -> None:
        formula, (t, k, p, q, counts) = self.formula, self.shape
        self.parts = [
            [[formula.variable() for _ in range(p + q)] for _ in range(n)] for n in self.case
        ]
        self.rows = [row for kind in self.kinds for row in self.parts[kind]]
        for a, rows in zip(counts, self.parts, strict=True):
            for row in rows:
                formula.count(row[:p], a, a)
                formula.count(row[p:], k - a, k - a)
            for upper, lower in pairwise(rows):
                formula.not_below((upper[x], lower[x]) for x in self.order)
        for one, other in combinations(self.rows, 2):
            formula.count(map(formula.both, one, other), 0, t - 1)

    def _through(self, point: int, kind: int) -> list[int]:
        return [row[point] for row in self.parts[kind]]

    def _exchanged(self, x: int, y: int) -> Pairs:
        return ((row[x], row[y]) for row in self.rows)


class Blocks(Encoding):
    """`chosen[block]` says that this block is in the packing. For many blocks.

    The number of blocks of each kind needs no counter: the sums of the degrees fix it.
    """

    def blocks(self, true: Container[int]) -> list[Block]:
        return [block for block, variable in self.chosen.items() if variable in true]

    def _pack(self) -> None:
        formula, (t, k, p, q, counts) = self.formula, self.shape
        if sum(comb(p, a) * comb(q, k - a) for a in counts) * comb(k, t) > MAX_INCIDENCES:
            raise LimitError(f"the blocks are past the limit of {MAX_INCIDENCES:,} t-subsets")
        rank = {x: i for i, x in enumerate(self.order)}
        self.parts = [
            sorted(allowed_blocks(self.shape, a), key=lambda b: sorted(rank[x] for x in b))
            for a in counts
        ]
        self.chosen = {b: formula.variable() for kind in self.kinds for b in self.parts[kind]}
        for variables in sharing(self.chosen.items(), t):
            formula.at_most_one(variables)

    def _through(self, point: int, kind: int) -> list[int]:
        # Blocks that agree in this point and t - 1 more exclude each other, so count them as one.
        groups = defaultdict(list)
        for block in self.parts[kind]:
            if point in block:
                others = tuple(x for x in block if x != point)
                groups[others[: self.shape.t - 1]].append(self.chosen[block])
        return [self.formula.any_of(group) for group in groups.values()]

    def _exchanged(self, x: int, y: int) -> Pairs:
        # y = x + 1, so putting it for x keeps a block sorted, and gives one that is read later.
        for block, variable in self.chosen.items():
            if x in block and y not in block:
                yield variable, self.chosen[tuple(y if z == x else z for z in block)]


ENCODINGS: dict[str, type[Encoding]] = {"matrix": Matrix, "blocks": Blocks}
