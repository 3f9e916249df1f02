"""Put results before the checker, without replaying a step that it has seen."""

from collections.abc import Iterable
from typing import Any

from balpack.checking import check, trust
from balpack.core.certificate import Result
from balpack.core.errors import InternalError
from balpack.core.step import Step


class Confirmer:
    def __init__(self) -> None:
        self._memo: set[Any] = set()

    def assume(self, steps: Iterable[Step]) -> None:
        """Take as confirmed steps that the checker confirmed in another process."""
        trust(steps, self._memo)

    def fault(self, certificate: Result | dict[str, Any], jobs: int | None) -> str | None:
        """Why the checker rejects a certificate, or None if it confirms all of it."""
        verdict = check(certificate, jobs=jobs, memo=self._memo)
        return None if verdict.ok else str(verdict.failure)

    def require(self, result: Result, jobs: int | None) -> None:
        """For a result of our own making, which only a bug can make wrong."""
        if fault := self.fault(result, jobs):
            raise InternalError(f"the checker rejects the result: {fault}")
