"""Section 4.4: (3,4,v) from transversal designs."""

from itertools import product
from math import comb

from balpack import constructions as make
from balpack.audits import printed
from balpack.audits.claims import Cases, Section, equal, gives
from balpack.audits.optima import optimum
from balpack.core.packing import Packing

SECTION = Section("Section 4.4: (3,4,v)")

_ORDERS = range(8, 41, 8)


@SECTION.claim("lemma-8", "Lemma 8", "For v = 4m with m even, A(3,4,v) = v²(v/2 - 1)/16.")
def lemma_8() -> Cases:
    return (optimum(3, 4, v).equals(f"v={v}", v * v * (v // 2 - 1) // 16) for v in _ORDERS)


@SECTION.claim(
    "lemma-8-count", "Lemma 8, the count", "The 1-factorizations add 2m·C(m,2) blocks to the m³."
)
def added_blocks() -> Cases:
    for v in _ORDERS:
        m = v // 4
        yield equal(f"v={v}", make.transversal_quadruples(v).size - m**3, 2 * m * comb(m, 2))


@SECTION.claim(
    "example-2",
    "Example 2",
    "The 64 blocks of the design and the 48 listed are an optimal balanced (3,4,16) packing.",
)
def example_2() -> Cases:
    blocks = [[a, b + 4, c + 8, (a + b + c) % 4 + 12] for a, b, c in product(range(4), repeat=3)]
    for plus, minus in product((0, 4), (8, 12)):
        blocks += [
            [x + (plus if x < 4 else minus - 4) for x in b] for b in printed.ADDED_QUADRUPLES
        ]
    yield gives("the blocks", 112, Packing, 3, 4, 16, blocks, range(8))
    yield optimum(3, 4, 16).equals("the optimum", len(blocks))


@SECTION.claim(
    "example-3",
    "Example 3",
    "For v a power of 2, the blocks with b₂ = a₁ + a₂ + b₁ give an optimal (3,4,v) packing. They "
    "do so alone, with no transversal design added.",
)
def example_3() -> Cases:
    return (
        optimum(3, 4, v).equals(f"v={v}", make.binary_quadruples(v).size) for v in (4, 8, 16, 32)
    )
