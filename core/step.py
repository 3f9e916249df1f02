"""One step in the derivation of an upper bound. docs/certificates.md defines the rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from balpack.core.shape import Shape

Evidence = Literal["proof", "exhaustive", "solver"]
EVIDENCE: tuple[Evidence, ...] = ("proof", "exhaustive", "solver")
"""The evidence words, the strongest first."""

_RULE_EVIDENCE: dict[str, Evidence] = {
    "classes": "exhaustive",
    "exhaust": "exhaustive",
    "solver": "solver",
}


@dataclass(frozen=True, eq=False, slots=True)
class Step:
    """The claim that every packing of `shape` has sum(weights[i] * n[i]) ≤ bound.

    n[i] is its number of blocks with the i-th plus count. The claim follows by `rule` from
    `data` (plain JSON values) and the steps in `uses`. A `classes` step has no weights.
    """

    shape: Shape
    rule: str
    weights: tuple[int, ...]
    bound: int
    uses: tuple["Step", ...] = field(default=(), repr=False)
    data: Mapping[str, Any] = field(default_factory=dict, repr=False)
    evidence: Evidence = field(init=False)

    def __post_init__(self) -> None:
        words = [_RULE_EVIDENCE.get(self.rule, "proof"), *(step.evidence for step in self.uses)]
        object.__setattr__(self, "evidence", weakest(words))


def weakest(words: Iterable[Evidence]) -> Evidence:
    return max(words, key=EVIDENCE.index, default="proof")


def closure(steps: Iterable[Step]) -> list[Step]:
    """These steps and all that they rest on, each once and after those that it uses."""
    done: dict[Step, None] = {}
    stack = list(steps)[::-1]
    while stack:
        if waiting := [step for step in stack[-1].uses if step not in done]:
            stack += waiting[::-1]
        else:
            done[stack.pop()] = None
    return list(done)
