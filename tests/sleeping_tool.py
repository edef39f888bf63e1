"""A stand-in for the tool of a mode, which a child process can import."""

import os
import time
from pathlib import Path


def search(report, rules, excluded):
    """Say which process this is, give one attractor, and never end."""
    Path(report).write_text(str(os.getpid()))
    yield "0" * len(rules), 1, "0" * len(rules)
    time.sleep(60)
