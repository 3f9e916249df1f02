"""The table of A(t,k,v): reading it, computing it and checking it. See docs/table.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from balpack.tables.entry import Entry
from balpack.tables.reading import lookup, stored, table
from balpack.tables.report import Changes, TableVerdict

if TYPE_CHECKING:
    from balpack.tables.checking import check_table
    from balpack.tables.merging import merge
    from balpack.tables.sweeping import sweep

__all__ = [
    "Changes",
    "Entry",
    "TableVerdict",
    "check_table",
    "lookup",
    "merge",
    "stored",
    "sweep",
    "table",
]

# These need numpy, which a look-up must not wait for.
_HOMES = {"check_table": "checking", "merge": "merging", "sweep": "sweeping"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
