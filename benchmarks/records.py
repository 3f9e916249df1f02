"""The `--unbalanced` search against published records for constant-weight codes.

    python benchmarks/records.py RECORDS.csv [--time 10] [--cells 4,5,16 5,6,20]

The CSV has the columns t, k, v, lower and upper; upper may be blank. The solver never sees it.
The exit status is 1 if a result contradicts a published bound.
"""

import argparse
import csv
import sys
import time
from pathlib import Path

import balpack

Cell = tuple[int, ...]


def read_records(path: Path) -> dict[Cell, tuple[int, int | None]]:
    with path.open(newline="") as file:
        return {
            tuple(int(row[name]) for name in "tkv"): (
                int(row["lower"]),
                int(row["upper"]) if row["upper"] else None,
            )
            for row in csv.DictReader(file)
        }


def cell(text: str) -> Cell:
    t, k, v = map(int, text.split(","))
    return t, k, v


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("records", type=Path)
    parser.add_argument("--cells", nargs="+", type=cell, metavar="T,K,V", help="only these")
    parser.add_argument("--time", type=float, default=10, help="seconds a cell")
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    try:
        records = read_records(args.records)
    except (OSError, KeyError, ValueError) as error:
        parser.error(f"cannot read {args.records}: {error!r}")
    if unknown := [c for c in args.cells or () if c not in records]:
        parser.error(f"{args.records} has no record for {unknown[0]}")

    options = {"fresh": True, "unbalanced": True, "engine": args.engine, "jobs": args.jobs}
    balpack.solve(4, 5, 13, time_limit=2, **options)  # loads the kernels
    cells = args.cells or list(records)
    matched, above, contradicted = 0, 0, 0
    print(f"{'t,k,v':>8} {'record':>7} {'found':>7} {'seconds':>8}  method")
    for t, k, v in cells:
        lower, upper = records[t, k, v]
        began = time.perf_counter()
        result = balpack.solve(t, k, v, time_limit=args.time, seed=args.seed, **options)
        seconds = time.perf_counter() - began
        if result.interrupted:
            return 130
        matched += result.lower >= lower
        above += result.lower > lower
        note = " (below)" if result.lower < lower else " (above)" if result.lower > lower else ""
        name = f"{t},{k},{v}"
        line = f"{name:>8} {lower:7} {result.lower:7} {seconds:8.2f}  {result.lower_method}{note}"
        print(line, flush=True)
        if result.upper < lower or (upper is not None and result.lower > upper):
            contradicted += 1
            print(
                f"CONTRADICTION at {name}: found {result.lower} … {result.upper}, "
                f"published {lower} … {upper or ''}",
                file=sys.stderr,
            )
    print(f"matched {matched} of {len(cells)} records at {args.time:g} s a cell, {above} above")
    return 1 if contradicted else 0


if __name__ == "__main__":
    sys.exit(main())
