"""A claim is a statement and a computation that tries it case by case. The verdict follows."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from balpack.core.errors import InternalError, InvalidPackingError
from balpack.core.packing import Packing

Verdict = Literal["holds", "holds with exceptions", "fails", "undecided"]

EXCEPTIONAL = 5
"""Counterexamples are exceptions if they are at most one in this many of the decided cases."""


@dataclass(frozen=True)
class Case:
    """One instance of a claim, and what the computation found."""

    case: str
    holds: bool | None
    """None if what is known does not decide it."""
    found: str


@dataclass(frozen=True)
class Finding:
    """A claim of the paper and the cases tried, the smallest first."""

    id: str
    section: str
    where: str
    statement: str
    cases: tuple[Case, ...]

    @property
    def counterexamples(self) -> list[Case]:
        return [case for case in self.cases if case.holds is False]

    @property
    def undecided(self) -> list[Case]:
        return [case for case in self.cases if case.holds is None]

    @property
    def verdict(self) -> Verdict:
        decided, wrong = len(self.cases) - len(self.undecided), len(self.counterexamples)
        if not wrong:
            return "holds" if decided else "undecided"
        return "holds with exceptions" if EXCEPTIONAL * wrong <= decided else "fails"

    def to_json(self) -> dict[str, Any]:
        wrong = [{"case": case.case, "found": case.found} for case in self.counterexamples]
        return {
            **asdict(self),
            "verdict": self.verdict,
            "smallest_counterexample": wrong[0] if wrong else None,
            "counterexamples": wrong,
        }


Cases = Iterable[Case]
Trial = Callable[[], Cases]


@dataclass
class Section:
    """The claims of one section of the paper, in its order."""

    title: str
    claims: list[tuple[str, str, str, Trial]] = field(default_factory=list)

    def claim(self, id: str, where: str, statement: str) -> Callable[[Trial], Trial]:
        def register(trial: Trial) -> Trial:
            self.claims.append((id, where, statement, trial))
            return trial

        return register

    def findings(self) -> list[Finding]:
        return [
            Finding(id, self.title, where, statement, tuple(trial()))
            for id, where, statement, trial in self.claims
        ]


def equal(case: str, found: object, claimed: object, noun: str = "blocks") -> Case:
    counted = f"{found} {'block' if (found, noun) == (1, 'blocks') else noun}"
    return Case(case, found == claimed, counted + f", not {claimed}" * (found != claimed))


def gives(
    case: str, size: object, build: Callable[..., Packing], *args: Any, **options: Any
) -> Case:
    """Whether a family passes the check of a `Packing`, and has this size."""
    try:
        return equal(case, build(*args, **options).size, size)
    except (InvalidPackingError, InternalError) as error:
        return Case(case, False, str(error))


def cell(t: int, k: int, v: int) -> str:
    return f"({t},{k},{v})"
