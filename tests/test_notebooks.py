"""The examples, and long work, in a real Jupyter kernel."""

import re
import textwrap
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
        return [[sorted(o.data) for o in cell.outputs if o.get("data")] for cell in cells]

    notebook = nbformat.read(EXAMPLES / name, 4)
    saved = kinds(notebook)
    NotebookClient(notebook, timeout=60, resources={"metadata": {"path": EXAMPLES}}).execute()
    assert kinds(notebook) == saved
    assert any(saved)


def test_a_sweep_shows_a_live_bar_and_stops_at_an_interrupt():
    manager, client = start_new_kernel()

    def messages(kind):
        while True:
            if (message := client.get_iopub_msg(timeout=120))["msg_type"] == kind:
                yield message["content"]

    try:
        client.execute("import bpan_colomoto as bpan; bpan.sweep('pyboolnet:tournier_apoptosis')")
        counts = set()
        for update in messages("update_display_data"):
            bar = update["data"].get("text/plain", "")
            counts.update(re.findall(r"Sweeping: .* (\S+)/\S+ \[\S+<\d+:\d+", bar))
            if len(counts) >= 3:
                break
        manager.interrupt_kernel()
        assert next(messages("error"))["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_finished_cell_keeps_its_own_output_and_no_trace_of_the_bar():
    work = """
        from bpan_colomoto._support import _monitor
        _monitor._QUIET_SECONDS = 0
        print("before")
        with _monitor.Monitor(progress=True) as monitor:
            for label in "First", "Second":
                monitor.stage(label, 2, "things")
                monitor.tick(1)
    """
    cells = [textwrap.dedent(work), textwrap.dedent(work) + "        1 / 0"]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook, timeout=60, allow_errors=True).execute()
    nbformat.validate(notebook)
    for cell in notebook.cells:
        before, bar, *_ = cell.outputs
        assert (before.text, bar.data) == ("before\n", {})
    assert [len(cell.outputs) for cell in notebook.cells] == [2, 3]
