"""`balpack classify`."""

import json
from typing import Annotated

import typer

import balpack
from balpack.cli.options import NEGATIVE_NUMBERS, Jobs, Json, K, Split, T, Time, Unbalanced, V

Size = Annotated[
    int | None, typer.Option("--size", metavar="N", help="The number of blocks. [default: most]")
]


def classify(
    t: T,
    k: K,
    v: V,
    size: Size = None,
    split: Split = None,
    unbalanced: Unbalanced = False,
    time: Time = 60,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """List the non-isomorphic packings. Exits with 1 if the list may be incomplete."""
    found = balpack.classify(
        t, k, v, size=size, split=split, unbalanced=unbalanced, time_limit=time, jobs=jobs
    )
    print(json.dumps(found.to_json()) if as_json else found)
    raise typer.Exit(0 if found.complete else 1)


def register(app: typer.Typer) -> None:
    app.command(context_settings=NEGATIVE_NUMBERS)(classify)
