"""Running R's BoolNet, as a peer and as a reader of our files."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

_SCRIPT = """
library(BoolNet)
arguments <- commandArgs(trailingOnly = TRUE)
net <- loadNetwork(arguments[1])
best <- Inf
for (i in seq_len(as.integer(arguments[3]))) {
  invisible(gc())
  started <- Sys.time()
  found <- getAttractors(net, method = arguments[2])
  best <- min(best, as.numeric(Sys.time() - started, units = "secs"))
}
cat(best, "\\n")
for (a in found$attractors) cat(ncol(a$involvedStates), a$basinSize, "\\n")
"""


@cache
def available():
    if shutil.which("Rscript") is None:
        return False
    check = subprocess.run(["Rscript", "-e", "library(BoolNet)"], capture_output=True)
    return check.returncode == 0


def attractors(net, method="exhaustive", repeats=1):
    """The best time of the search alone, and the sorted (length, basin) of each attractor."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.bnet")
        script = Path(folder, "run.R")
        net.save(model)
        script.write_text(_SCRIPT)
        command = ["Rscript", script, model, method, str(repeats)]
        first, *rest = subprocess.check_output(command, text=True).splitlines()
    rows = (line.split() for line in rest)
    return float(first), sorted((int(n), None if b == "NA" else int(b)) for n, b in rows)


def evaluate(code):
    """The lines that some R code prints."""
    command = ["Rscript", "-e", f"library(BoolNet); {code}"]
    return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).splitlines()
