"""Section 2: polynomials, transversal designs, their extra blocks and random structured sets."""

from fractions import Fraction
from itertools import combinations
from math import comb

from balpack import constructions as make
from balpack.audits.claims import Case, Cases, Section, cell, gives
from balpack.audits.optima import grid, optimum, steiner_number
from balpack.constructions.arithmetic import is_prime_power

SECTION = Section("Section 2: known families")

_FIELDS = [q for q in range(2, 10) if is_prime_power(q)]
_MOST_BLOCKS = 2500


def _designs(extra: int) -> list[tuple[int, int, int]]:
    return [
        (t, k, q)
        for q in _FIELDS
        for k in range(1, q + extra + 1)
        for t in range(1, k + 1)
        if q**t <= _MOST_BLOCKS
    ]


def _name(t: int, k: int, n: int) -> str:
    return f"TD({t},{k},{n})"


@SECTION.claim(
    "babai-frankl",
    "Babai–Frankl construction",
    "For t ≤ k ≤ q, the polynomials of degree below t give q^t blocks that share fewer than t "
    "points.",
)
def polynomials() -> Cases:
    return (
        gives(f"t={t}, k={k}, q={q}", q**t, make.babai_frankl, t, k, q) for t, k, q in _designs(0)
    )


@SECTION.claim(
    "proposition-1",
    "Proposition 1",
    "With the points σ < ⌈k/2⌉q labelled -1, each of those blocks sums to 0 for even k and to -1 "
    "for odd k.",
)
def proposition_1() -> Cases:
    for t, k, q in _designs(0):
        signs = 2 * (make.babai_frankl(t, k, q).array >= (k + 1) // 2 * q) - 1
        sums = sorted(set(signs.sum(axis=1).tolist()))
        yield Case(f"t={t}, k={k}, q={q}", sums == [-(k % 2)], f"the sums are {sums}")


@SECTION.claim(
    "ray-chaudhuri-wilson", "Ray-Chaudhuri–Wilson bound", "A packing has at most C(v,t) blocks."
)
def ray_chaudhuri_wilson() -> Cases:
    return (optimum(t, k, v).at_most(cell(t, k, v), comb(v, t)) for t, k, v in grid())


@SECTION.claim(
    "approximate-bound",
    "The approximate upper bound",
    "For v > 2k², (v/2k)^t is an upper bound to within a factor of 2. The paper says "
    '"approximate"; the factor is our reading.',
)
def approximate_bound() -> Cases:
    for t, k, q in ((2, 3, 7), (2, 4, 9), (3, 4, 9), (2, 5, 11), (3, 5, 11)):
        size, bound = make.babai_frankl(t, k, q).size, Fraction(q, 2) ** t
        found = f"polynomials give {size} blocks, {size / bound} times {bound}"
        yield Case(cell(t, k, k * q), size <= 2 * bound, found)


@SECTION.claim(
    "transversal-designs",
    "Transversal designs",
    "TD(t,k,q) exists for k ≤ q+1, TD(3,q+2,q) for even q, and TD(t,t,n) and TD(t,t+1,n) for all "
    "n. Labelling whole groups balances them.",
)
def transversal_designs() -> Cases:
    wanted = {*_designs(1), *((3, q + 2, q) for q in (2, 4, 8, 16))}
    wanted |= {(t, t + d, n) for t in (1, 2, 3) for d in (0, 1) for n in range(2, 13)}
    for t, k, n in sorted(wanted, key=lambda design: design[::-1]):
        yield gives(_name(t, k, n), n**t, make.transversal_design, t, k, n)


_AUGMENTED = [(3, 4, 3), (3, 4, 4), (3, 4, 5), (4, 6, 5), (5, 6, 5), (4, 6, 7)]


@SECTION.claim(
    "extra-blocks",
    "Extra blocks",
    "Any two blocks made of k/2 points from one plus group and k/2 from one minus group share at "
    "most k/2 points.",
)
def extra_blocks() -> Cases:
    for t, k, n in _AUGMENTED:
        halves = [set(half) for half in combinations(range(n), k // 2)]
        shared = k // 2 + max(len(x & y) for x, y in combinations(halves, 2))
        found = f"two such blocks with the same plus half share {shared} points"
        yield Case(_name(t, k, n), shared <= k // 2, found)


def _augmented(t: int, k: int, n: int, s: int) -> Case:
    extra = make.augmented_design(t, k, n, groups=s).size - n**t
    return Case(f"{_name(t, k, n)}, s={s}", extra > 0, f"{extra} extra blocks")


@SECTION.claim(
    "extra-blocks-disjoint",
    "Extra blocks, corrected",
    "If the halves are cut from each group without overlap, the blocks can be added when "
    "t > max(k/2, 2).",
)
def extra_blocks_disjoint() -> Cases:
    return (_augmented(t, k, n, 2) for t, k, n in _AUGMENTED)


@SECTION.claim(
    "extra-blocks-footnote",
    "The footnote on s groups",
    "Blocks with k/s points from each of s groups can be added when t > max(k/s, s), if they are "
    "cut so that two share fewer than t/(k/s) of those pieces.",
)
def footnote() -> Cases:
    cases = [(7, 8, 2, 4), (7, 8, 3, 4), (7, 8, 4, 4), (5, 8, 7, 4), (11, 12, 2, 6)]
    return (_augmented(*case) for case in cases)


@SECTION.claim(
    "triple-systems",
    "Steiner triple systems",
    "No Steiner triple system of more than one block can be balanced.",
)
def triple_systems() -> Cases:
    orders = (v for v in range(7, 40) if v % 6 in (1, 3))
    return (optimum(2, 3, v).below(f"v={v}", steiner_number(2, 3, v)) for v in orders)


@SECTION.claim(
    "random-sets",
    "Random structured sets",
    "There are (vt/k²)^t structured sets of which any two share at most t points.",
)
def random_sets() -> Cases:
    for n, k, t in (
        (n, k, t) for n in (4, 8) for k in (4, 5, 6, 8) for t in (1, 2, 3) if t + 1 < k
    ):
        size, claimed = make.random_structured(t + 1, k, n).size, Fraction(n * t, k) ** t
        found = f"random draws give {size}, against {float(claimed):.1f}"
        yield Case(f"t={t}, k={k}, v={k * n}", size >= claimed or None, found)
