"""The two bounds of Gabrys, Dau, Colbourn and Milenkovic (arXiv:1901.05559), as printed.

They are shown for comparison. Certificates use the `count` rule, of which they are cases.
"""

from fractions import Fraction
from math import comb


def lemma1(t: int, k: int, p: int, q: int) -> Fraction | None:
    """Lemma 1 for the split p ≥ q, or None outside its hypotheses.

    >>> lemma1(3, 4, 8, 8)
    Fraction(112, 1)
    """
    if t >= k or p < 2 * ((t + 2) // 2):
        return None
    low, high = t // 2, (t + 1) // 2
    in_a_block = comb((k + 1) // 2, low) * comb(k // 2, high)
    return Fraction(comb(p, low) * comb(q, high), in_a_block)


def corollary1(t: int, k: int, v: int) -> Fraction | None:
    """Corollary 1, which is Lemma 1 at the most even split, or None outside its hypotheses.

    >>> corollary1(3, 5, 12)
    Fraction(30, 1)
    """
    return lemma1(t, k, (v + 1) // 2, v // 2)
