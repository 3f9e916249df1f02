"""Clauses, counters and comparisons: the parts from which the formulas are built.

Variables are numbered from 1, and a literal is a variable or its negative, as in DIMACS. Every
variable that a method makes is defined by an equivalence. So the clauses of a definition exclude
nothing, and the models of a formula are as many as the solutions of the problem.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from balpack.core.errors import LimitError

TRUE = 1
"""Variable 1 is the constant true."""
FALSE = -TRUE
MAX_CLAUSES = 2_000_000
_PAIRWISE_UP_TO = 12


@dataclass(frozen=True)
class Number:
    """A whole number in unary: it is at least `low`, and `digits[i]` says it exceeds low + i."""

    low: int
    digits: tuple[int, ...]

    @property
    def high(self) -> int:
        return self.low + len(self.digits)

    def values(self) -> range:
        return range(self.low, self.high + 1)

    def at_least(self, value: int) -> int:
        if value <= self.low:
            return TRUE
        return self.digits[value - self.low - 1] if value <= self.high else FALSE

    def at_most(self, value: int) -> int:
        return -self.at_least(value + 1)


def bit(literal: int) -> Number:
    """1 if the literal is true, and otherwise 0."""
    return Number(0, (literal,))


class Formula:
    """A growing list of clauses. The same calls always give the same list."""

    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[tuple[int, ...]] = [(TRUE,)]

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        """Require one of these literals."""
        if TRUE in literals:
            return
        if len(self.clauses) >= MAX_CLAUSES:
            raise LimitError(f"the formula is past the limit of {MAX_CLAUSES:,} clauses")
        self.clauses.append(
            tuple(x for x in literals if x != FALSE) if FALSE in literals else literals
        )

    def both(self, a: int, b: int) -> int:
        """A literal for "a and b"."""
        if TRUE in (a, b):
            return b if a == TRUE else a
        if FALSE in (a, b):
            return FALSE
        result = self.variable()
        self.add(-a, -b, result)
        self.add(-result, a)
        self.add(-result, b)
        return result

    def any_of(self, literals: Sequence[int]) -> int:
        """A literal for "one of these is true"."""
        if len(literals) == 1:
            return literals[0]
        result = self.variable()
        self.add(-result, *literals)
        for x in literals:
            self.add(-x, result)
        return result

    def total(self, terms: Sequence[Number], low: int, high: int) -> Number:
        """The sum of the terms, which is required to lie in low … high. A totalizer."""
        least, most = sum(x.low for x in terms), sum(x.high for x in terms)
        low, high = max(low, least), min(high, most)
        if low > high:
            self.add()
            return Number(low, ())
        if not terms:
            return Number(0, ())
        if len(terms) == 1:
            self.add(terms[0].at_least(low))
            self.add(terms[0].at_most(high))
            return Number(low, terms[0].digits[low - least : high - least])
        left, right = terms[: len(terms) // 2], terms[len(terms) // 2 :]
        # Each half is the sum less the other half, which narrows its range.
        a = self.total(left, low - sum(x.high for x in right), high - sum(x.low for x in right))
        b = self.total(right, low - a.high, high - a.low)
        result = Number(low, tuple(self.variable() for _ in range(high - low)))
        for i in a.values():
            for j in b.values():
                self.add(-a.at_least(i), -b.at_least(j), result.at_least(i + j))
                self.add(-a.at_most(i), -b.at_most(j), result.at_most(i + j))
        return result

    def count(self, literals: Iterable[int], low: int, high: int) -> Number:
        """How many of the literals are true, which is required to lie in low … high."""
        return self.total([bit(x) for x in literals], low, high)

    def at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) > _PAIRWISE_UP_TO:
            self.count(literals, 0, 1)
            return
        for a, b in combinations(literals, 2):
            self.add(-a, -b)

    def not_below(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Require a ≥ b in the first pair (a, b) that differs: a lexicographic comparison."""
        tied = TRUE
        for a, b in pairs:
            self.add(-tied, a, -b)
            before, tied = tied, self.variable()  # tied so far: before, and not a > b
            self.add(-before, a, tied)
            self.add(-before, -b, tied)
            self.add(-tied, before)
            self.add(-tied, -a, b)

    def dimacs(self) -> Iterator[str]:
        """The lines of the DIMACS file."""
        yield f"p cnf {self.variables} {len(self.clauses)}\n"
        for clause in self.clauses:
            yield " ".join(map(str, (*clause, 0))) + "\n"
