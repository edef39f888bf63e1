"""A pytest plugin for every test: examples know ``bpan``, and write their files out of the way."""

import pytest


@pytest.fixture(autouse=True)
def _clean_room(doctest_namespace, tmp_path, monkeypatch):
    import matplotlib

    import bpan_colomoto

    matplotlib.use("agg")
    doctest_namespace["bpan"] = bpan_colomoto
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    yield
    import matplotlib.pyplot

    matplotlib.pyplot.close("all")
