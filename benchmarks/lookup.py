"""Time a look-up in the shipped table from a cold start. The target is 0.5 s.

Run it with the Python of an environment in which the wheel is installed.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 11
TARGET = 0.5
COMMANDS = {
    "Python alone": ["-c", "pass"],
    "balpack.lookup(3, 4, 16)": ["-c", "import balpack; balpack.lookup(3, 4, 16).lower"],
    "the same, with its packing": ["-c", "import balpack; balpack.lookup(3, 4, 16).packing"],
    "balpack table -t 3 -k 4 -v 16": ["-m", "balpack", "table", "-t3", "-k4", "-v16"],
    "balpack solve 3 4 16": ["-m", "balpack", "solve", "3", "4", "16"],
}


def cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(arguments, folder):
    wall, cpu = time.perf_counter(), cpu_of_children()
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - wall, cpu_of_children() - cpu


def main():
    print(f"median of {RUNS} runs, start-up included; the target is {TARGET} s")
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in COMMANDS.items():
            walls, cpus = zip(*(timed(arguments, folder) for _ in range(RUNS)), strict=True)
            wall, cpu = statistics.median(walls), statistics.median(cpus)
            print(f"{name:<32}{wall:6.3f} s wall {cpu:6.3f} s CPU")


if __name__ == "__main__":
    main()
