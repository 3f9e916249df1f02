"""The generated parts of the README. `python -m balpack.reports.readme` refreshes them."""

import json
import re
from pathlib import Path

from balpack.core.errors import BalpackError
from balpack.core.files import PathLike, write_atomic
from balpack.reports.formats import format_table
from balpack.reports.plots import plot_values, series
from balpack.tables import table

BEGIN, END = "<!-- table: begin -->", "<!-- table: end -->"
PLOT = "docs/values.png"
_CORE_V = "4-16"
_PLOTTED = 3, 5


def stale(root: Path, dir: PathLike | None = None) -> list[str]:
    """The generated files under a checkout's root that no longer show what the table says.

    The plot is judged by the data that it carries, since its pixels vary with matplotlib.
    """
    from PIL import Image  # which comes with matplotlib

    names = ["README.md"] * (_readme(root, dir) != (root / "README.md").read_text("utf-8"))
    if not (root / PLOT).exists():
        return [*names, PLOT]
    with Image.open(root / PLOT) as image:
        drawn = image.info.get("Description")
    return names + [PLOT] * (drawn != json.dumps(series(*_PLOTTED, dir=dir)))


def refresh(root: Path, dir: PathLike | None = None) -> list[str]:
    """Rewrite the stale files, and return their names."""
    names = stale(root, dir)
    if "README.md" in names:
        write_atomic(root / "README.md", _readme(root, dir).encode())
    if PLOT in names:
        plot_values(*_PLOTTED, root / PLOT, dir=dir)
    return names


def _readme(root: Path, dir: PathLike | None) -> str:
    core = format_table(table(v=_CORE_V, dir=dir), format="markdown")
    caption = "A({},{},v) beside Corollary 1 and the best construction".format(*_PLOTTED)
    block = f"{BEGIN}\n\n{core}\n![{caption}]({PLOT})\n\n{END}"
    old = (root / "README.md").read_text("utf-8")
    text, found = re.subn(f"{BEGIN}.*?{END}", lambda _: block, old, flags=re.DOTALL)
    if found != 1:
        raise BalpackError(f"README.md must hold the lines {BEGIN} and {END}, once")
    return text


if __name__ == "__main__":
    print("refreshed:", ", ".join(refresh(Path())) or "nothing")
