"""python -m benchmarks [--mlflow VENV] [NAME ...] prints the table in docs/accuracy-and-speed.md."""

import argparse
import importlib
import os
import platform
from pathlib import Path

NAMES = ("service", "scaling", "timing", "fitting", "links")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"Any of {', '.join(NAMES)}.")
parser.add_argument("--mlflow", type=Path, help="A virtual environment that has MLflow.")
arguments = parser.parse_args()
os.environ["OMP_NUM_THREADS"] = "1"  # For the baselines too: one core each.

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Measure | Times | Result | Target | Met |\n|---|---|---|---|---|")
for name in arguments.names or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    for result in module.run(arguments.mlflow) if name == "service" else module.run():
        print(result, flush=True)
