"""Steps as inequalities on the numbers of blocks of each plus count."""

from collections.abc import Iterable, Sequence
from math import gcd
from typing import Any

from balpack.core.shape import Shape, normal_form
from balpack.core.step import EVIDENCE, Step


def rounded(
    shape: Shape,
    rule: str,
    weights: Sequence[int],
    bound: int,
    uses: tuple[Step, ...] = (),
    **data: Any,
) -> Step:
    """The step for weights·n ≤ bound, divided by the weights' common factor and rounded down."""
    factor = gcd(*weights)
    return Step(shape, rule, tuple(w // factor for w in weights), bound // factor, uses, data)


def weights_for(step: Step, shape: Shape) -> tuple[int, ...]:
    """The weights of a step about an equivalent shape, in the order of `shape.counts`."""
    same = normal_form(step.shape).reverses_counts == normal_form(shape).reverses_counts
    return step.weights if same else step.weights[::-1]


def strength(step: Step) -> tuple[int, int]:
    """Sorts steps with the same weights: the lowest bound first, then the best evidence."""
    return step.bound, EVIDENCE.index(step.evidence)


def strongest(steps: Iterable[Step]) -> Step:
    """Of steps with the same weights, the strongest; the first of those that tie."""
    return min(steps, key=strength)
