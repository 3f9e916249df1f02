"""Section 3 and the appendix: the counting bound, and the comparison with Steiner systems."""

from collections.abc import Iterator

from balpack import constructions as make
from balpack.audits.claims import Case, Cases, Section, cell, equal
from balpack.audits.optima import (
    SMALL,
    corollary_bound,
    counting_bound,
    grid,
    optimum,
    split_optimum,
    steiner_number,
)
from balpack.core.shape import splits

SECTION = Section("Section 3: upper bounds")


def _lemma_1_splits() -> Iterator[tuple[str, int, int, int, int]]:
    for t, k, v in grid():
        for shape in splits(t, k, v) if v <= SMALL else ():
            if shape.p >= 2 * ((t + 2) // 2):
                yield f"{cell(t, k, v)}, p={shape.p}", t, k, shape.p, shape.q


@SECTION.claim(
    "lemma-1",
    "Lemma 1",
    "For any split with p ≥ 2⌈(t+1)/2⌉, the count of mixed t-subsets bounds A(t,k,v) itself.",
)
def lemma_1() -> Cases:
    for name, t, k, p, q in _lemma_1_splits():
        yield optimum(t, k, p + q).at_most(name, counting_bound(t, k, p, q))


@SECTION.claim(
    "lemma-1-split", "Lemma 1, for one split", "That count bounds the packings with that split."
)
def lemma_1_split() -> Cases:
    for name, t, k, p, q in _lemma_1_splits():
        yield split_optimum(t, k, p, q).at_most(name, counting_bound(t, k, p, q))


@SECTION.claim("corollary-1", "Corollary 1", "The count at the most even split bounds A(t,k,v).")
def corollary_1() -> Cases:
    return (optimum(*c).at_most(cell(*c), corollary_bound(*c)) for c in grid())


@SECTION.claim(
    "claim-1",
    "Claim 1",
    "Deriving at one plus and one minus point keeps every block through them balanced. Tried on "
    "packings, for want of a balanced Steiner system with t ≥ 4.",
)
def claim_1() -> Cases:
    for t, k, v in ((4, 5, 11), (5, 6, 12), (4, 5, 17), (4, 7, 23), (5, 8, 24)):
        packing = make.best(t, k, v).packing
        plus = set(packing.plus)
        through = [b for b in packing.blocks if b[0] == 0 and b[-1] == v - 1]
        balanced = sum(abs(sum(2 * (x in plus) - 1 for x in b[1:-1])) <= 1 for b in through)
        yield equal(cell(t, k, v), balanced, len(through), "balanced blocks")


@SECTION.claim(
    "claim-2",
    "Claim 2",
    "For odd k < v, a split with p - q ≥ 2 has too few mixed pairs for an S(2,k,v).",
)
def claim_2() -> Cases:
    pairs = [(k, v) for v in range(4, 41) for k in range(3, v, 2)]
    for k, v in pairs:
        most = max(counting_bound(2, k, v - q, q) for q in range(v // 2))
        needed = steiner_number(2, k, v)
        yield Case(cell(2, k, v), most < needed, f"at most {most} blocks, against {needed}")


@SECTION.claim(
    "claims-3-5",
    "Claims 3 and 5",
    "If p > (k+1)/2, more than ⌈(k-t+2)/2⌉ plus points are left after deriving down to t = 2.",
)
def claims_3_and_5() -> Cases:
    pairs = [(t, k) for k in range(3, 21) for t in range(2, k)]
    for t, k in pairs:
        left = (k + 1) // 2 + 1 - (t - 2) // 2
        yield Case(f"t={t}, k={k}", left > (k - t + 3) // 2, f"at least {left} are left")


def _below_steiner(*parities: int) -> Cases:
    cells = (c for c in grid() if c[0] % 2 in parities)
    return (optimum(*c).below(cell(*c), steiner_number(*c)) for c in cells)


@SECTION.claim("lemma-2", "Lemma 2", "For even t < k < v, A(t,k,v) is below C(v,t)/C(k,t).")
def lemma_2() -> Cases:
    return _below_steiner(0)


@SECTION.claim("lemma-3", "Lemma 3", "For odd t < k < v, A(t,k,v) is below C(v,t)/C(k,t).")
def lemma_3() -> Cases:
    return _below_steiner(1)


@SECTION.claim(
    "theorem-1", "Theorem 1", "For t < k < v, A(t,k,v) is below the Steiner number C(v,t)/C(k,t)."
)
def theorem_1() -> Cases:
    return _below_steiner(0, 1)


@SECTION.claim("theorem-1-from-2", "Theorem 1, for t ≥ 2", "The same, without t = 1.")
def theorem_1_from_2() -> Cases:
    return (optimum(*c).below(cell(*c), steiner_number(*c)) for c in grid() if c[0] >= 2)
