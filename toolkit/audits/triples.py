"""Section 4.1: (2,3,v) from 1-factorizations and Latin rectangles."""

from collections.abc import Iterator
from itertools import product

from balpack import constructions as make
from balpack.audits import printed
from balpack.audits.claims import Case, Cases, Section, equal, gives
from balpack.audits.optima import optimum, split_optimum
from balpack.constructions.latin import Pairs, develop_sets, rectangle_sets
from balpack.core.packing import Packing

SECTION = Section("Section 4.1: (2,3,v)")

_MOST_POINTS = 40
_LEMMA_4 = [(p, v - p) for v in range(3, 17) for p in range(v // 2 + 1, v) if p % 2 == 0]


@SECTION.claim("lemma-4", "Lemma 4", "For even p and q < p, A(2,3,p+q) = pq/2.")
def lemma_4() -> Cases:
    return (optimum(2, 3, p + q).equals(f"p={p}, q={q}", p * q // 2) for p, q in _LEMMA_4)


@SECTION.claim(
    "lemma-4-split", "Lemma 4, for one split", "For even p and q < p, pq/2 is the optimum at (p,q)."
)
def lemma_4_split() -> Cases:
    return (split_optimum(2, 3, p, q).equals(f"p={p}, q={q}", p * q // 2) for p, q in _LEMMA_4)


@SECTION.claim(
    "example-1-blocks",
    "Example 1, the blocks",
    "The five matchings are a 1-factorization of K_6, and the nine triples a balanced packing.",
)
def example_1_blocks() -> Cases:
    for number, factor in enumerate(printed.FACTORS_OF_K6, 1):
        yield gives(f"matching {number}", 3, Packing, 1, 2, 7, factor)
    yield gives("all edges", 15, Packing, 2, 2, 7, sum(printed.FACTORS_OF_K6, []))
    yield gives("the triples", 9, Packing, 2, 3, 10, printed.TRIPLES_ON_9, range(1, 7))


@SECTION.claim("example-1", "Example 1, the value", "A(2,3,9) = 9.")
def example_1() -> Cases:
    yield optimum(2, 3, 9).equals("v=9", len(printed.TRIPLES_ON_9))


@SECTION.claim(
    "printed-rectangles",
    "The printed rectangles",
    "The 8×8, 8×9 and 10×10 rectangles are those that the constructions give.",
)
def printed_rectangles() -> Cases:
    for v, rows in printed.RECTANGLES.items():
        built = sum(make.latin_rectangle(v).cells, ())
        agree = sum(x == y for x, y in zip(built, sum(rows, ()), strict=True))
        yield equal(f"v={v}", agree, len(built), "entries agree")


@SECTION.claim(
    "printed-triples", "The 32 triples", "They are a balanced (2,3,16) packing of the largest size."
)
def printed_triples() -> Cases:
    yield gives("v=16", optimum(2, 3, 16).upper, Packing, 2, 3, 16, printed.TRIPLES_ON_16, range(8))


def _pairings(points: list[int]) -> Iterator[Pairs]:
    if not points:
        yield []
    for other in points[1:]:
        for rest in _pairings([x for x in points[1:] if x != other]):
            yield [(points[0], other), *rest]


@SECTION.claim(
    "claim-4",
    "Claim 4",
    "If a row repeats an entry, two distinct pairs of one rectangle set have the same difference. "
    "Tried on every way to pair off Z_p and share the pairs between the two sets.",
)
def claim_4() -> Cases:
    for p in (2, 4, 6):
        for pairs, sides in product(_pairings([*range(p)]), product((0, 1), repeat=p // 2)):
            sets = [[e for e, s in zip(pairs, sides, strict=True) if s == side] for side in (0, 1)]
            edges = [frozenset(row[:2]) for row in develop_sets(p, *sets).tolist()]
            differences = [[min(y - x, p - y + x) for x, y in chosen] for chosen in sets]
            repeats = len(set(edges)) < len(edges)
            regular = all(len(set(found)) == len(found) for found in differences)
            found = f"{'a' if repeats else 'no'} row repeats an entry; the differences are"
            name = f"p={p}, sets {sets[0]} and {sets[1]}"
            yield Case(
                name, not (repeats and regular), f"{found} {differences[0]} and {differences[1]}"
            )


def _rectangles(smallest: int, first: int) -> Cases:
    """Each triple fills two cells, so a full Latin rectangle is a packing of p²/2 triples."""
    for p in range(smallest, _MOST_POINTS + 1, 4):
        rows = develop_sets(p, *rectangle_sets(p, first))
        yield gives(f"p={p}", p * p // 2, Packing, 2, 3, 2 * p, rows, range(p))


@SECTION.claim(
    "construction-1",
    "Construction 1 and Lemma 5",
    "For 4 | p the pairs, with i in [p/4 - 1] = {1, …, p/4 - 1}, fill a Latin rectangle: "
    "p²/2 triples.",
)
def construction_1() -> Cases:
    return _rectangles(4, 1)


@SECTION.claim("lemma-5", "Lemma 5, with i from 0", "The same, with i from 0 to p/4 - 1.")
def lemma_5() -> Cases:
    return _rectangles(4, 0)


@SECTION.claim(
    "construction-2",
    "Construction 2 and Lemma 6",
    "For odd p/2 ≥ 3 the pairs, with i from 1 in the first range, fill a Latin rectangle: "
    "p²/2 triples.",
)
def construction_2() -> Cases:
    return _rectangles(6, 1)


@SECTION.claim(
    "lemma-6",
    "Lemma 6, with i from 0",
    "The same for every odd p/2, with i from 0 in the first range.",
)
def lemma_6() -> Cases:
    return _rectangles(2, 0)


@SECTION.claim("theorem-2", "Theorem 2", "For even v, A(2,3,v) = ⌊v²/8⌋.")
def theorem_2() -> Cases:
    return (optimum(2, 3, v).equals(f"v={v}", v * v // 8) for v in range(4, _MOST_POINTS + 1, 2))


@SECTION.claim("added-triples", "The step to v = 4m+1", "One more point adds p = 2m triples.")
def added_triples() -> Cases:
    for m in range(2, _MOST_POINTS // 4):
        added = make.latin_triples(4 * m + 1).size - make.latin_triples(4 * m).size
        yield equal(f"v={4 * m + 1}", added, 2 * m, "triples are added")


@SECTION.claim("lemma-7", "Lemma 7", "For v = 4m+1, A(2,3,v) = ⌊v/2⌋⌈v/2⌉/2.")
def lemma_7() -> Cases:
    return (optimum(2, 3, v).equals(f"v={v}", v * v // 8) for v in range(5, _MOST_POINTS, 4))


@SECTION.claim(
    "lemma-7-parity",
    "Lemma 7, the proof",
    "In the 2m × 2m rectangle, the plus entries of row i all differ from i in parity.",
)
def lemma_7_parity() -> Cases:
    for p in range(4, _MOST_POINTS // 2 + 1, 2):
        rows = enumerate(make.latin_rectangle(2 * p).cells)
        same = [(i, x) for i, row in rows for x in row if x < p and (x - i) % 2 == 0]
        yield Case(f"p={p}", not same, "row {} holds {}".format(*same[0]) if same else "all differ")


@SECTION.claim("theorem-3", "Theorem 3", "For v ≥ 8, A(2,3,v) = ⌊⌊v/2⌋⌈v/2⌉/2⌋.")
def theorem_3() -> Cases:
    for v in range(8, _MOST_POINTS + 1):
        yield optimum(2, 3, v).equals(f"v={v}", (v // 2) * ((v + 1) // 2) // 2)
