"""Time `balpack check` on large packings and on exhaustive certificates.

The target is 30 s for each of these, and 2 GB. Name certificates to time those instead.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CELLS = [(2, 3, 3001), (3, 5, 500), (3, 5, 13), (4, 6, 13), (4, 6, 14), (3, 5, 15)]
BALPACK = [sys.executable, "-m", "balpack"]


def timed_check(path):
    start = time.perf_counter()
    with subprocess.Popen([*BALPACK, "check", path], stdout=subprocess.PIPE, text=True) as child:
        verdict = child.stdout.read().removeprefix(f"{path}: ").strip()
        usage = os.wait4(child.pid, 0)[2]
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return f"{wall:6.1f} s {cpu:6.1f} CPU-s {usage.ru_maxrss >> 10:5} MB  {verdict}"


def certificates(folder):
    for cell in CELLS:
        path = Path(folder, "certificate.json")
        engine = "bounds" if cell[2] > 64 else "auto"
        solve = ["solve", *map(str, cell), "--fresh", "--engine", engine, "-o", path]
        subprocess.run([*BALPACK, *solve], check=True, stdout=subprocess.DEVNULL)
        yield path


def main():
    print("The first search also compiles the checker's kernels, if they are not cached.")
    with tempfile.TemporaryDirectory() as folder:
        for path in sys.argv[1:] or certificates(folder):
            print(timed_check(path), flush=True)


if __name__ == "__main__":
    main()
