"""Fetch the published models that tests and benchmarks read, and check each file's git blob.

They go into the folder that BPAN_MODELS names, or else into .models in the checkout. Their
copyright stays with their authors, so they are never committed.
"""

import argparse
import csv
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

EXPECTED = Path(__file__).resolve().parent / "expected"
FOLDER = Path(os.environ.get("BPAN_MODELS") or EXPECTED.parents[1] / ".models").resolve()


def blob_of(data):
    return hashlib.sha1(b"blob %d\0" % len(data) + data).hexdigest()


def git(folder, *words):
    done = subprocess.run(["git", "-C", folder, *words], capture_output=True)
    if done.returncode:
        sys.exit(f"git {' '.join(words)} failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def fetch(origins, host, folder):
    """Write the files that are missing or changed, and give their number."""
    wanted = {}
    with Path(origins).open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            path = folder / row["file"]
            if not path.is_file() or blob_of(path.read_bytes()) != row["git blob"]:
                wanted.setdefault((row["repository"], row["commit"]), []).append(row)
    for (repository, commit), rows in wanted.items():
        print(f"Fetching {len(rows)} files from {repository}", flush=True)
        with tempfile.TemporaryDirectory() as clone:
            git(clone, "init", "--quiet", "--bare")
            git(clone, "fetch", "--quiet", "--depth=1", f"{host}/{repository}", commit)
            for row in rows:
                data = git(clone, "cat-file", "blob", f"{commit}:{row['path']}")
                if blob_of(data) != row["git blob"]:
                    sys.exit(f"{row['path']} in {repository} is not the blob {row['git blob']}.")
                (folder / row["file"]).parent.mkdir(parents=True, exist_ok=True)
                (folder / row["file"]).write_bytes(data)
    return sum(map(len, wanted.values()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="https://github.com", help="where the repositories are")
    parser.add_argument("--origins", default=EXPECTED / "origins.tsv", help="the list of files")
    arguments = parser.parse_args()
    count = fetch(arguments.origins, arguments.host, FOLDER)
    print(f"{count} files fetched. All the models are in {FOLDER}.")
