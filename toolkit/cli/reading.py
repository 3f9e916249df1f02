"""What the commands that read a user's design share."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

File = Annotated[str, typer.Argument(metavar="FILE", help="The design, or - for standard input.")]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="Read FILE as blocks, numbered, compact, words, incidence, ternary, brouwer, csv, "
        "json, gap, sage or dtrs. [default: by its content]",
    ),
]
To = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="NAME",
        help="Write json, blocks, csv, words, gap, sage, ternary, latex or html. "
        "[default: by the output's ending]",
    ),
]
Points = Annotated[
    int | None, typer.Option("--points", "-v", metavar="V", help="The number of points.")
]
First = Annotated[
    int | None, typer.Option("--first", metavar="0|1", help="The number of the first point.")
]
Skip = Annotated[
    int | None, typer.Option("--skip", metavar="N", help="The number of lines above the blocks.")
]
Pick = Annotated[
    int | None, typer.Option("--pick", metavar="N", help="Which of the file's designs, from 1.")
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The file's code page.")
]


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"balpack: note: {note}", file=sys.stderr)


def show(report: object) -> None:
    """Print, escaping any point's name that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(str(report).encode(encoding, "backslashreplace").decode(encoding))
