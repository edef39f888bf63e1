import contextlib
import subprocess

import psutil
import pytest
from processes import command, wait_until

from bpan_colomoto._support import _orphans, _workers
from bpan_colomoto._support._hints import command_line, hint
from bpan_colomoto._support._parallel import threads


def is_gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("guarded", [False, True], ids=["as here", "as off Linux"])
def test_a_busy_worker_dies_with_its_killed_parent(guarded, tmp_path):
    """Like a solver, the job holds the interpreter's lock for as long as it runs."""
    job = "open('busy', 'w').close(); sum(range(10**10))"
    code = f"""
        from bpan_colomoto._support import _orphans, _workers
        if {guarded}:
            _orphans.needs_guard = lambda: True
        _workers.WorkerPool(1).submit(exec, {job!r}).result()
    """
    with subprocess.Popen(command(code)) as parent:
        try:
            wait_until((tmp_path / "busy").exists)
            children = psutil.Process(parent.pid).children()
        finally:
            parent.kill()
    try:
        assert len(children) == (2 if guarded or _orphans.needs_guard() else 1)
        wait_until(lambda: all(map(is_gone, children)), seconds=20)
    finally:
        for child in children:
            if not is_gone(child):
                child.kill()


def test_a_guard_leaves_with_its_worker(monkeypatch):
    monkeypatch.setattr(_orphans, "needs_guard", lambda: True)
    before = set(psutil.Process().children())
    worker = _workers._Worker()
    started = set(psutil.Process().children()) - before
    worker.process.kill()
    kind, error = worker.messages.get(timeout=60)
    assert kind == "error"
    assert "the process died" in str(error)
    assert len(started) == 2
    assert all(map(is_gone, started))


@pytest.mark.parametrize("pool", [threads, _workers.WorkerPool])
def test_hints_follow_the_work(pool):
    with pool(1) as executor:
        with command_line():
            assert executor.submit(hint, "limit=", "--limit").result() == "--limit"
        assert executor.submit(hint, "limit=", "--limit").result() == "limit="
