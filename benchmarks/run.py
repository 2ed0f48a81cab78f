"""Run the benchmarks, and print their tables as they stand in docs/benchmarks.rst.

python benchmarks/run.py [AREA ...]
"""

import csv
import io
import os
import platform
import sys
from dataclasses import astuple
from importlib import import_module, metadata

# One BLAS thread for us and the peers alike. It has to be said before numpy loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

AREAS = {
    "solve": "Blow-up times",
    "sparse": "Sparse networks",
    "sets": "Sets of matrices",
    "sweeps": "Sweeps and boxes",
    "certificates": "Certificates",
    "readers": "Reading files",
    "survey": "Surveys",
    "evolution": "Fixation",
}
LIBRARIES = ("numpy", "scipy", "mpmath", "python-flint", "numba", "heyoka")


def main(areas: list[str]) -> None:
    if unknown := set(areas) - set(AREAS):
        sys.exit(f"Unknown benchmark {unknown.pop()}. Choose from {', '.join(AREAS)}.")
    installed = {package.name.lower(): package.version for package in metadata.distributions()}
    versions = ", ".join(f"{name} {installed[name]}" for name in LIBRARIES if name in installed)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, one BLAS thread.")
    print(f"Python {platform.python_version()}, {versions}.")
    for area in areas or AREAS:
        print(f"\n.. csv-table:: {AREAS[area]}\n   :header: Work, Ours, Peer, Ratio\n")
        for row in import_module(f"bench_{area}").rows():
            line = io.StringIO()
            csv.writer(line).writerow(astuple(row))
            print("   " + line.getvalue().strip(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
