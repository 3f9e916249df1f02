"""Wall-clock time and peak memory of whole commands, against their targets.

A solve must keep its time limit to within 2 s, and stay under 2 GB. The memory is that of the
largest process.
"""

import os
import subprocess
import sys
import time

TARGETS = [
    ("--help", 0.5),
    ("solve 2 3 1001 --fresh", 2),
    ("solve 3 5 13 --fresh", 10),
    ("solve 4 6 13 --fresh", 10),
    ("solve 4 6 14 --fresh", 10),
    ("solve 3 5 12 --fresh --engine sat", 60),
    ("solve 6 7 24 --fresh --time 0", 2),
    ("solve 7 8 24 --fresh --time 1", 3),
    ("solve 6 8 24 --fresh --unbalanced --time 3", 5),
    ("solve 3 8 24 --fresh --engine classify --time 3", 5),
    ("solve 4 7 24 --fresh --engine sat --time 4", 6),
    ("solve 4 6 15 --fresh --engine cpsat --time 4", 6),
    ("solve 6 8 24 --fresh --time 25", 27),
]


def measure(arguments: str) -> tuple[float, float, str]:
    began = time.perf_counter()
    command = [sys.executable, "-m", "balpack", *arguments.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"balpack {arguments} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024, printed.splitlines()[0]


if __name__ == "__main__":
    measure("solve 3 5 13 --fresh")  # compiles the kernels
    for arguments, target in TARGETS:
        seconds, megabytes, printed = measure(arguments)
        verdict = "ok" if seconds < target and megabytes < 2048 else "MISSED"
        print(
            f"{arguments:48}{seconds:6.2f} s of {target:<4}{megabytes:5.0f} MB  {verdict:7}"
            f"{printed[:32]}",
            flush=True,
        )
