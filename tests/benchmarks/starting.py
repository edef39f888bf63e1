"""A whole ``bpan compare``, first with nothing compiled and then beside its libraries' imports."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

COMPARE = "-m", "bpan_colomoto", "compare", "pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}"
FATES = (
    "-m",
    "bpan_colomoto",
    "fates",
    "pyboolnet:calzone_cellfate",
    "--from=TNF=1,FADD=1,ATP=1,cIAP=1,...=0",
)
IMPORTS = "-c", "import mpbn, numba, pandas"


def seconds(arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        first = seconds(COMPARE)
        runs = [(seconds(COMPARE), seconds(IMPORTS)) for _ in range(15)]
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        print(f"bpan fates: first {seconds(FATES):.1f} s, and then {seconds(FATES):.1f} s")
    ours, theirs = map(statistics.median, zip(*runs))
    print(f"Later runs: {ours:.2f} s, the imports {theirs:.2f} s, ratio {ours / theirs:.2f}")
    print(f"The first run takes {first - ours:.1f} s more")


if __name__ == "__main__":
    main()
