"""Work that is stopped, killed, resumed or spread over a cluster."""

import json
import os
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from processes import command, needs_posix, wait_until

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

FAURE = "pyboolnet:faure_cellcycle"


@pytest.fixture(scope="module", autouse=True)
def _ready_for_ctrl_c():
    """A background job inherits an ignored Ctrl-C. And a signal must not land in an import."""
    bpan.compare({"a": "a"})
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.fixture(scope="module")
def pigeons(holes=14):
    """The dynamics of a model whose node ``trap`` never comes on, which no solver can prove."""
    cells = [[f"p{p}_{h}" for h in range(holes)] for p in range(holes + 1)]
    housed = [f"any({', '.join(row)})" for row in cells]
    alone = [f"sumlt({', '.join(column)}, 2)" for column in zip(*cells)]
    rules = {cell: f"{cell} & trap" for row in cells for cell in row}
    dyn = bpan.Dynamics(rules | {"trap": " & ".join(housed + alone)})
    dyn.estimate_basins(1)  # so that nothing is left to compile
    return dyn


def done_in(path):
    return json.loads(path.read_text())["done"] if path.exists() else 0


@needs_posix
@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_a_sweep_resumes_from_its_checkpoint(blow):
    path = Path("work.json")
    draws = 1_500_000
    code = f"""
        from bpan_colomoto._support._switches import SWITCHES
        SWITCHES.checkpoint_seconds = 0
        bpan.sweep({FAURE!r}, sample={draws}, jobs=1, checkpoint="work.json")
    """
    with subprocess.Popen(command(code), stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: done_in(path) > 0)
        process.send_signal(getattr(signal, blow))
    assert process.returncode != 0
    assert 0 < done_in(path) < draws
    assert bpan.sweep(FAURE, sample=draws, checkpoint=path) == bpan.sweep(FAURE, sample=draws)
    assert done_in(path) == draws


def test_a_cluster_that_loses_a_worker_gives_the_same_landscape():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        with Client(cluster) as client, ThreadPoolExecutor(1) as background:
            (address, pid), _ = client.run(os.getpid).items()

            def at_work():
                counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
                return counts[address] and client.processing()[address]

            sweep = background.submit(bpan.sweep, FAURE, executor=client.get_executor())
            wait_until(at_work)
            psutil.Process(pid).kill()
            assert not sweep.done()
            assert sweep.result() == bpan.sweep(FAURE)
        arguments = ["sweep", FAURE, "--sample", "999", "--save", "land.json"]
        assert main([*arguments, "--scheduler", cluster.scheduler_address]) == 0
    assert bpan.Landscape.load("land.json") == bpan.sweep(FAURE, sample=999)


def test_a_timeout_stops_the_solver_and_keeps_what_it_found(pigeons):
    found = pigeons.attractors(timeout=2)
    assert [a.steady for a in found] == [True]
    assert not found.complete
    assert not pigeons.fixedpoints({"trap": 1}, timeout=0.3).complete
    with pytest.raises(bpan.TimeLimitError):
        pigeons.has_preimage(found[0].phenotype | {"trap": 1}, timeout=0.3)


@needs_posix
def test_ctrl_c_stops_the_solver_and_keeps_what_it_found(pigeons):
    for _ in range(2):  # the handler of Ctrl-C must outlive the first
        threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(bpan.Interrupted) as interruption:
            pigeons.attractors(timeout=60, progress=False)
        assert len(interruption.value.partial) == 1
        assert not interruption.value.partial.complete


def tangle(n=400):
    """A model whose asynchronous attractors AEON does not find in any time that a test has."""
    rule = "x{} & !x{} | x{} & !x{}"
    reads = ((7 * i + 1, i * i + 2, 31 * i + 5, i - i % 3) for i in range(n))
    rules = {
        f"x{i}": rule.format(*(j % n for j in regulators)) for i, regulators in enumerate(reads)
    }
    return rules | {"clock": "!clock"}


def workers():
    children = psutil.process_iter(["ppid", "cmdline", "status"])
    return [c for c in children if c.info["ppid"] == os.getpid() and "_workers" in str(c.info)]


@needs_posix
def test_ctrl_c_keeps_the_comparison_so_far():
    net = bpan.load(tangle())
    threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(bpan.Interrupted) as interruption:
        bpan.compare(net, against=["asynchronous"], progress=False)
    assert "Ctrl-C" in interruption.value.partial.status["asynchronous"]


def test_a_tool_that_crashes_spares_the_session():
    net = bpan.load(tangle())
    done = threading.Event()

    def kill_them():
        while not done.wait(2):
            for child in workers():
                child.kill()

    threading.Thread(target=kill_them).start()
    try:
        c = bpan.compare(net, against=["asynchronous"], timeout=20)
    finally:
        done.set()
    assert "the process died" in c.status["asynchronous"]
