"""`balpack convert`."""

from typing import Annotated

import typer

import balpack
from balpack.cli.reading import Encoding, File, First, Format, Pick, Points, Skip, To, tell

Target = Annotated[
    str | None, typer.Argument(metavar="[OUTPUT]", help="The file to write. [default: print]")
]
Output = Annotated[
    str | None, typer.Option("-o", "--output", metavar="OUTPUT", help="The same, as an option.")
]


def convert(
    file: File,
    target: Target = None,
    output: Output = None,
    to: To = None,
    format: Format = None,
    v: Points = None,
    first: First = None,
    skip: Skip = None,
    pick: Pick = None,
    encoding: Encoding = None,
) -> None:
    """Write a design in another format."""
    if target and output:
        raise balpack.BalpackError(f"there are two outputs, {target} and {output}; give one")
    design = balpack.read(
        file, format=format, v=v, first=first, skip=skip, pick=pick, encoding=encoding
    )
    tell(balpack.convert(design, target or output or "-", to=to))


def register(app: typer.Typer) -> None:
    app.command()(convert)
