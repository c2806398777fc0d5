"""Print the measurements of docs/performance.md as Markdown.

The benchmark NAME is the function `main` of time_NAME.py in this folder.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from timing import prepare_environment

QUICK = ["methods", "corsika", "command"]
SLOW = ["cascade", "workflow", "release", "observatory", "measurement", "small_files"]


def processor() -> str:
    """Return the model of this machine's CPU, or its architecture where the model is not known."""
    cpu_info = Path("/proc/cpuinfo")
    if cpu_info.exists():
        for line in cpu_info.read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(": ")[2]
    return platform.machine()


def main() -> None:
    """Run the benchmarks that the command line names."""
    known = ", ".join(QUICK + SLOW)
    parser = argparse.ArgumentParser(description="Print the measurements of docs/performance.md.")
    parser.add_argument("names", nargs="*", help=f"of {known}; default: {', '.join(QUICK)}")
    names = parser.parse_args().names or QUICK
    if not set(names) <= {*QUICK, *SLOW}:
        parser.error(f"the benchmarks are {known}")

    prepare_environment()
    # The benchmarks make their inputs with the tests' helpers.
    sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        import_module(f"time_{name}").main()


if __name__ == "__main__":
    main()
