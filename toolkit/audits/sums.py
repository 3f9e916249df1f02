"""Section 4.2: restricted sums."""

from fractions import Fraction
from itertools import combinations, product
from math import comb

from balpack import constructions as make
from balpack.audits import printed
from balpack.audits.claims import Case, Cases, Section, cell, equal
from balpack.audits.optima import corollary_bound, optimum
from balpack.constructions import sums
from balpack.core.shape import Shape

SECTION = Section("Section 4.2: restricted sums")


def _zero_sums(k: int, v: int) -> list[tuple[int, ...]]:
    """By enumeration, so as not to lean on the construction that is being audited."""
    return [
        block
        for block in combinations(range(v), k)
        if sum(block) % v == 0 and abs(2 * sum(x % 2 for x in block) - k) <= 1
    ]


def _residue_zero(*sizes: int) -> Cases:
    for k, v in ((k, v) for v in range(6, 17, 2) for k in sizes if v >= k + 4):
        count = len(_zero_sums(k, v))
        yield Case(cell(k - 1, k, v), count > 0, f"{count} balanced blocks have the sum 0")


@SECTION.claim(
    "sums-zero",
    "Sum 0, for k ≢ 2 (mod 4)",
    "For even v ≥ k+4, there are balanced k-subsets of Z_v with the sum 0.",
)
def residue_zero() -> Cases:
    return _residue_zero(3, 4, 5, 7, 8, 9)


@SECTION.claim("sums-zero-4m+2", "Sum 0, for k ≡ 2 (mod 4)", "The same, for k = 4m+2.")
def residue_zero_twice_odd() -> Cases:
    return _residue_zero(6, 10)


@SECTION.claim(
    "sums-odd", "An odd sum, for k ≡ 2 (mod 4)", "With an odd sum in place of 0, there are."
)
def residue_odd() -> Cases:
    for k, v in ((6, 16), (6, 20), (10, 20)):
        size = make.restricted_sums(k, v).size
        yield Case(cell(k - 1, k, v), size > 0, f"{size} blocks")


@SECTION.claim(
    "sums-count",
    "The count for k = 4m+3",
    "With ℓ = v/2 there are C(ℓ,2m+1)²/(2m+2) blocks, less a share of about (2m+1)/ℓ. Read as: "
    "within 5%, for ℓ ≥ k.",
)
def count() -> Cases:
    for k, half in ((3, 6), (3, 10), (7, 8), (7, 10), (7, 12), (3, 50)):
        odd = k // 2
        claimed = Fraction(comb(half, odd) ** 2, odd + 1) * (1 - Fraction(odd, half))
        size = make.restricted_sums(k, 2 * half, residue=0).size
        found = f"{size} blocks, against {float(claimed):.1f}"
        yield Case(cell(k - 1, k, 2 * half), abs(size - claimed) <= claimed / 20, found)


@SECTION.claim(
    "sums-asymptotic",
    "Asymptotically extremal",
    "With the best residue, the size approaches Corollary 1. Read as: within 1% at v = 10,000, "
    "counted without building.",
)
def asymptotic() -> Cases:
    v = 10_000
    for k in range(3, 11):
        size = sums.plan(Shape.balanced(k - 1, k, v // 2, v // 2).only(k // 2)).size
        share = size / corollary_bound(k - 1, k, v)
        yield Case(f"k={k}", share >= 0.99, f"{float(share):.2%} of the bound")


@SECTION.claim(
    "sums-example",
    "The example on 12 points",
    "The sum 0 gives the 15 blocks listed, which miss the 6 mixed pairs listed; the optimum is 18.",
)
def example() -> Cases:
    blocks = set(_zero_sums(3, 12))
    mixed = {tuple(sorted(pair)) for pair in product(range(0, 12, 2), range(1, 12, 2))}
    missed = mixed - {pair for block in blocks for pair in combinations(block, 2)}
    yield equal("the blocks", len(blocks ^ set(printed.ZERO_SUMS_ON_12)), 0, "differences")
    yield equal("the pairs", len(missed ^ set(printed.MISSED_PAIRS_ON_12)), 0, "differences")
    yield optimum(2, 3, 12).equals("the optimum", 18)
