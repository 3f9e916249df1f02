"""Small ingredients found by search. `python -m balpack.constructions.search` finds them again."""

import json
from functools import cache
from pathlib import Path
from typing import Any


@cache
def stored(name: str) -> dict[str, Any]:
    return dict(json.loads(Path(__file__).with_name(f"{name}.json").read_bytes()))
