"""Every table of every result, in the hands of other tools."""

import io
import json

import pandas
import pytest
from colomoto_jupyter import tabulate
from results import frames, results

from bpan_colomoto.display._machine_text import records, write_frame


def test_pandas_and_tabulate_take_every_table():
    found = results()
    for result in found.values():
        assert len(tabulate(result)) == len(pandas.DataFrame(result)) == len(result.to_frame()) > 0
    for _, frame in frames(found):
        assert tabulate(frame).shape == frame.shape


@pytest.mark.parametrize("part", range(2))
def test_a_node_may_have_the_name_of_any_column(part):
    usual = dict(frames(results()))
    names = {name for frame in usual.values() for name in (*frame.columns, *frame.index.names)}
    names = sorted({*map(str, names)} - {"None", "1", "on", "a", "b", "c", "out"})[part::2]
    assert len(names) > 20
    for a, out in zip(names[::2], [*names[1::2], "out"]):
        for name, frame in frames(found := results(a, out), out):
            assert frame.shape[1] == usual[name].shape[1], (
                name,
                a,
                out,
            )
            assert frame.columns.is_unique, (
                name,
                a,
                out,
            )
            write_frame(frame, io.StringIO())
            rows = json.loads(json.dumps(records(frame), default=str), object_pairs_hook=list)
            assert all(len(dict(row)) == len(row) >= frame.shape[1] for row in rows), (name, a, out)
        assert all(map(str, found.values()))
