"""Running code in a new interpreter."""

import subprocess
import sys
import textwrap
import time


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
