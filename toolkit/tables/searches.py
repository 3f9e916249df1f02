"""The record of searches already made, which lets a sweep resume. It is no part of any claim."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from balpack.core.errors import BalpackError
from balpack.core.files import read_bytes, write_atomic
from balpack.tables.grid import Cell

_COLUMNS = ("t", "k", "v", "engine", "seed", "seconds", "cores")


class Search(NamedTuple):
    cell: Cell
    engine: str
    seed: int
    seconds: float
    cores: int

    def covers(self, other: "Search") -> bool:
        """Whether this search makes the other one pointless."""
        return self[:3] == other[:3] and self.seconds >= other.seconds and self.cores >= other.cores


def read_searches(path: Path) -> list[Search]:
    if not path.exists():
        return []
    text = read_bytes(path).decode("utf-8-sig", errors="replace")
    try:
        return [
            Search(
                Cell(int(row["t"]), int(row["k"]), int(row["v"])),
                *(row["engine"], int(row["seed"]), float(row["seconds"]), int(row["cores"])),
            )
            for row in csv.DictReader(io.StringIO(text, newline=""), restval="")
        ]
    except (KeyError, ValueError, csv.Error):
        raise BalpackError(f"{path} is damaged; without it, open cells are searched anew") from None


def write_searches(path: Path, searches: Iterable[Search]) -> None:
    """Write the record, without the searches that others cover."""
    kept: dict[Cell, list[Search]] = {}
    for search in sorted(searches, reverse=True):
        larger = kept.setdefault(search.cell, [])
        if not any(other.covers(search) for other in larger):
            larger.append(search)
    rows = sorted((*search.cell, *search[1:]) for some in kept.values() for search in some)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    write_atomic(path, text.getvalue().encode())
