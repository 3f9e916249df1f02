"""Users' own designs: read, verify, balance and convert them."""

from balpack.core.formats.design import Design
from balpack.designs.reading import read, read_group
from balpack.designs.writing import convert, require_output, write

__all__ = ["Design", "convert", "read", "read_group", "require_output", "write"]
