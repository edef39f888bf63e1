"""Running code in a new interpreter."""

import os
import shutil
import subprocess
import sys
import textwrap
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[1]
needs_posix = pytest.mark.skipif(os.name != "posix", reason="it uses POSIX signals or files")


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


@contextmanager
def cluster_that_loses_a_worker():
    """A Dask client, of whose workers the first to be busy is killed."""
    distributed = pytest.importorskip("distributed")
    killed = []
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)

        def kill_a_busy_worker():
            for _ in range(3000):
                if busy := [worker for worker, tasks in client.processing().items() if tasks]:
                    psutil.Process(pids[busy[0]]).kill()
                    return killed.append(busy[0])
                time.sleep(0.01)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        yield client
        killer.join()
    assert killed
