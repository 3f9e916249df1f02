"""Balanced packings: exact values of A(t,k,v), with certificates."""

from importlib import import_module
from typing import Any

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
