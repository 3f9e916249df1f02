"""Balanced packings: exact values of A(t,k,v), with certificates."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from balpack.audits import audit
    from balpack.checking import check
    from balpack.classifying import classify
    from balpack.constructing import construct, list_constructions
    from balpack.core.certificate import Result
    from balpack.core.errors import BalpackError, InternalError, InvalidPackingError, LimitError
    from balpack.core.packing import Packing
    from balpack.designs import Design, balance, convert, read, verify, write
    from balpack.explaining import bounds
    from balpack.exporting import export
    from balpack.reports import format_table, plot_packing, plot_values
    from balpack.solving import solve
    from balpack.tables import lookup, table
    from balpack.tables.checking import check_table
    from balpack.tables.merging import merge
    from balpack.tables.sweeping import sweep

__all__ = [
    "BalpackError",
    "Design",
    "InternalError",
    "InvalidPackingError",
    "LimitError",
    "Packing",
    "Result",
    "audit",
    "balance",
    "bounds",
    "check",
    "check_table",
    "classify",
    "construct",
    "convert",
    "export",
    "format_table",
    "list_constructions",
    "lookup",
    "merge",
    "plot_packing",
    "plot_values",
    "read",
    "solve",
    "sweep",
    "table",
    "verify",
    "write",
]

# Each public name is imported on first use, so that `import balpack` loads no heavy library.
_HOMES = {
    "BalpackError": "core.errors",
    "InternalError": "core.errors",
    "InvalidPackingError": "core.errors",
    "LimitError": "core.errors",
    "Packing": "core.packing",
    "Result": "core.certificate",
    "solve": "solving",
    "bounds": "explaining",
    "classify": "classifying",
    "check": "checking",
    "export": "exporting",
    "construct": "constructing",
    "list_constructions": "constructing",
    "audit": "audits",
    "lookup": "tables",
    "table": "tables",
    "sweep": "tables",
    "merge": "tables",
    "check_table": "tables",
    "format_table": "reports",
    "plot_packing": "reports",
    "plot_values": "reports",
    "Design": "designs",
    "read": "designs",
    "write": "designs",
    "verify": "designs",
    "balance": "designs",
    "convert": "designs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'balpack' has no attribute {name!r}")
    return getattr(import_module(f"balpack.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
