"""Where a table folder keeps its files. docs/table.md promises this layout."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import balpack.results as results
from balpack.core.errors import BalpackError
from balpack.core.files import PathLike
from balpack.tables.grid import Cell

if TYPE_CHECKING:
    from balpack.core.certificate import Result

SHIPPED = Path(results.__file__).parent
_NAME = re.compile(r"([1-9][0-9]*)-([1-9][0-9]*)-([1-9][0-9]*)\.json\.gz")


@dataclass(frozen=True)
class Layout:
    root: Path

    @staticmethod
    def of(dir: PathLike | None) -> "Layout":
        """A folder that exists and holds a table; the shipped one for None."""
        if dir is None:
            return Layout(SHIPPED)
        layout = Layout(Path(dir).absolute())
        if not layout.certificates.is_dir():
            raise BalpackError(f"{dir} is not a table folder: it has no certificates/")
        return layout

    @property
    def csv(self) -> Path:
        return self.root / "table.csv"

    @property
    def certificates(self) -> Path:
        return self.root / "certificates"

    @property
    def searches(self) -> Path:
        return self.root / "searches.csv"

    @property
    def lock(self) -> Path:
        return self.root / ".lock"

    @property
    def pending(self) -> Path:
        """While it exists, it names the one certificate that may be ahead of its row."""
        return self.root / ".pending"

    def certificate(self, cell: Cell) -> Path:
        return self.certificates / f"{cell.t}-{cell.k}-{cell.v}.json.gz"

    def cells(self) -> list[Cell]:
        """The cells that have a certificate."""
        named = (_cell_named(path.name) for path in self.certificates.glob("*.json.gz"))
        return sorted(cell for cell in named if cell)

    def pending_cell(self) -> Cell | None:
        try:
            cell = _cell_named(self.pending.read_text(errors="replace"))
        except FileNotFoundError:
            return None
        return cell if cell and self.certificate(cell).exists() else None

    def load(self, cell: Cell) -> "Result":
        """A cell's certificate. Its packing is checked, and its upper bound is not."""
        from balpack.core.certificate import Result

        path = self.certificate(cell)
        result = Result.load(path)
        if cell_of(result) != cell or not result.balanced or result.only_split is not None:
            raise BalpackError(f"{path} is not a certificate of {cell}")
        return result


def cell_of(result: "Result") -> Cell:
    return Cell(result.t, result.k, result.v)


def _cell_named(name: str) -> Cell | None:
    match = _NAME.fullmatch(name)
    return Cell(*map(int, match.groups())) if match else None
