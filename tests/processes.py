"""Running code in a new interpreter."""

import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]


def command(code):
    return [sys.executable, "-c", "import bpan_colomoto as bpan\n" + textwrap.dedent(code)]


def python(code, **options):
    """What the code prints. It must succeed."""
    done = subprocess.run(command(code), capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def copy_of_the_source():
    source = Path("source").resolve()
    shutil.copytree(
        ROOT / "bpan_colomoto",
        source / "bpan_colomoto",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    return source
