"""The examples, and long work, in a real Jupyter kernel."""

import re
import time
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.ipynb")))
def test_an_example_is_saved_with_its_outputs_and_runs(name):
    def kinds(notebook):
        cells = (cell for cell in notebook.cells if cell.cell_type == "code")
        return [[sorted(o.data) for o in cell.outputs if "data" in o] for cell in cells]

    notebook = nbformat.read(EXAMPLES / name, 4)
    saved = kinds(notebook)
    NotebookClient(notebook, timeout=60, resources={"metadata": {"path": EXAMPLES}}).execute()
    assert kinds(notebook) == saved and any(saved)


def test_a_sweep_shows_a_live_bar_and_stops_at_an_interrupt():
    manager, client = start_new_kernel()

    def messages(kind):
        while True:
            if (message := client.get_iopub_msg(timeout=120))["msg_type"] == kind:
                yield message["content"]

    try:
        client.execute("import bpan_colomoto as bpan; bpan.sweep('pyboolnet:tournier_apoptosis')")
        counts = set()
        for stream in messages("stream"):
            counts.update(re.findall(r"Sweeping: .* (\S+)/735M \[\S+<\d+:\d+", stream["text"]))
            if len(counts) >= 3:
                break
        manager.interrupt_kernel()
        interrupted = time.monotonic()
        assert next(messages("error"))["ename"] == "KeyboardInterrupt"
        assert time.monotonic() - interrupted < 2
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
