"""Say in words where a bound comes from."""

from collections.abc import Iterable, Iterator

from balpack.core.step import EVIDENCE, Step, closure

_NAMES = {
    "single": "no two blocks fit together",
    "count": "a count of t-subsets",
    "johnson": "Johnson recursion",
    "embed": "a larger problem",
    "combine": "a sum of inequalities on the two plus counts",
    "region": "the integer region of the two plus counts",
    "spread": "the second Johnson bound",
    "delsarte": "Delsarte's linear program",
    "sat": "SAT with an LRAT proof",
    "exhaust": "classification",
    "classes": "a list of isomorphism classes",
}


def method(step: Step) -> str:
    """A few words on the last step of a derivation, and on any search beneath it."""
    if step.rule == "solver":
        return f"{step.data['name']}, unchecked"
    if step.rule == "combine" and len(step.uses) == 1:
        return method(step.uses[0])
    beneath = {used.rule for used in closure(step.uses)}
    searches = [_NAMES[rule] for rule in ("exhaust", "sat") if rule in beneath - {step.rule}]
    return _NAMES[step.rule] + (f", from {' and '.join(searches)}" if searches else "")


def upper_method(splits: Iterable[Step]) -> str:
    """The method of the split that decides the evidence, and among those the bound."""
    return method(max(splits, key=lambda step: (EVIDENCE.index(step.evidence), step.bound)))


def derivation(step: Step, depth: int) -> Iterator[str]:
    """A line for the step, and indented lines for those it uses, to this depth."""
    yield f"{_claim(step)} for {step.shape}: {_reason(step)}"
    if depth:
        for used in step.uses:
            yield from (f"  {line}" for line in derivation(used, depth - 1))


def _claim(step: Step) -> str:
    if set(step.weights) == {1}:
        return f"n <= {step.bound}"
    terms = [f"{'' if w == 1 else f'{w} '}n{i}" for i, w in enumerate(step.weights) if w]
    return f"{' + '.join(terms)} <= {step.bound}"


def _reason(step: Step) -> str:
    if step.rule == "count":
        plus = step.data["plus"]
        return f"each subset of {plus}+{step.shape.t - plus} points lies in one block at most"
    if step.rule == "johnson":
        verb = "through" if step.data["through"] else "that miss"
        return f"sum over the {step.data['colour']} points, of the blocks {verb} each"
    return _NAMES[step.rule]
