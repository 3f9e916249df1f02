"""Check a refutation in the text form of LRAT, a line at a time.

    id  literals 0  hints 0      adds a clause
    id  d  ids 0                 forgets clauses

The formula's clauses have the ids 1, 2, …. An added clause must follow by unit propagation:
with all of its literals false, each hinted clause in turn has one literal left, which is then
true, until one has none left. So every clause held follows from the formula, and the empty clause
refutes it. Steps that only keep satisfiability (RAT, with negative hints) are not accepted.
"""

from collections.abc import Iterable, Sequence

from balpack.checker.fields import Failure

MAX_LITERALS = 16_000_000
"""In the clauses held at one time, each counted as at least 4. This keeps memory under 2 GB."""

_Clauses = dict[bytes, frozenset[int]]  # ids stay as they are written: parsing them is slow


def check_lrat(formula: Sequence[Sequence[int]], lines: Iterable[bytes]) -> None:
    """Return if the lines refute the formula, and otherwise raise `Failure`.

    >>> check_lrat([(1, 2), (-1,), (-2,)], [b"4 1 0 3 1 0", b"5 0 4 2 0"])
    """
    clauses: _Clauses = {b"%d" % i: frozenset(clause) for i, clause in enumerate(formula, 1)}
    held = sum(map(_room, clauses.values()))
    for number, line in enumerate(lines, 1):
        try:
            if not (words := line.split()):
                continue
            if len(words) < 3 or words.pop() != b"0":
                raise Failure("is cut short")
            if words[1] == b"d":
                held -= sum(_room(clauses.pop(name)) for name in words[2:])
                continue
            end = words.index(b"0", 1)
            clause = frozenset(map(int, words[1:end]))
            _propagate(clauses, set(clause), words[end + 1 :])
            if not clause:
                return
            if words[0] in clauses:
                raise Failure("reuses an id")
            clauses[words[0]] = clause
            if (held := held + _room(clause)) > MAX_LITERALS:
                raise Failure(f"takes the clauses past the limit of {MAX_LITERALS:,} literals")
        except Failure as failure:
            raise Failure(f"line {number} of the proof {failure}") from None
        except KeyError:
            raise Failure(f"line {number} of the proof cites a clause that is not there") from None
        except ValueError:
            raise Failure(f"line {number} of the proof is not LRAT") from None
    raise Failure("the proof ends before the empty clause")


def _propagate(clauses: _Clauses, false: set[int], hints: list[bytes]) -> None:
    for hint in hints:
        left = clauses[hint] - false
        if len(left) != 1:
            if left:
                raise Failure("has a hint that is not a unit clause")
            return
        (literal,) = left
        false.add(-literal)
    raise Failure("adds a clause that its hints do not justify")


def _room(clause: frozenset[int]) -> int:
    return max(4, len(clause))
