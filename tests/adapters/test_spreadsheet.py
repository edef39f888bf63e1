"""A table's rows are all read, or the table is refused with the location of the fault."""

import codecs
from pathlib import Path

import pytest

import bpan_colomoto as bpan
from bpan_colomoto.adapters._spreadsheet import read_records

COLUMNS = "end", "name", "start", "mutant", "via"


def read(content):
    Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    records = read_records("t.csv", COLUMNS)
    return {int(location.split()[-1]): cells for location, cells in records}


@pytest.mark.parametrize("separator", ",;\t|")
def test_each_header_applies_to_the_rows_below_it(separator):
    text = "Title\nend\na=0\n\nName,Mutant,End\nx,b=0,a=1\nend,start\na=1,b=1\nend,start\na=0,b=1\n"
    assert read(text.replace(",", separator)) == {
        3: {"end": "a=0"},
        6: {"name": "x", "mutant": "b=0", "end": "a=1"},
        8: {"end": "a=1", "start": "b=1"},
        10: {"end": "a=0", "start": "b=1"},
    }


def test_a_second_table_does_not_hide_a_contradiction():
    Path("t.csv").write_text("end\na=0\nname,end\nsecond,a=1\n")
    assert bpan.fit({"a": "1"}, "t.csv", {...: 0}).verdict == "impossible"


def test_a_row_named_like_a_column_is_data():
    assert read("name,start,end\nend,start,a=1\n") == {
        2: {"name": "end", "start": "start", "end": "a=1"}
    }


def test_a_cell_may_span_lines():
    text = 'end,start,name\na=1,"a=0,\nb=1,c=0,d=1","Smith,\n2004, Cell, 5"\na=0,,"last\n'
    assert read(text) == {
        2: {"end": "a=1", "start": "a=0,\nb=1,c=0,d=1", "name": "Smith,\n2004, Cell, 5"},
        3: {"end": "a=0", "name": "last"},
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('end,name\na=1,x\na=0,"y\na=1,z\n', "line 3: a quote is not closed"),
        ('end,name\na=0,"y\na=1,"z"\na=1,w\n', "line 2: a quote is not closed"),
        ('end,name\na=0,"y\na=1,z"\n', "line 2: a quote is not closed"),
        ('end;name\na=0;"two\nlines"\na=1;"y\na=1;z', "line 4: a quote is not closed"),
        ('end,"name\na=0,y\n', "line 1: a quote is not closed"),
        pytest.param('end,name\na=0,"y\n' + "a=1,z\n" * 25_000, "line 2: .*quote", id="long"),
        ("x,a=1\nname,end\ny,a=0\n", "row 1 has data.*header.*row 2"),
        ("end\na=1\nname,end,mutants\nx,a=0,b=1\n", 'row 3: "mutants".*"mutant"'),
        ("end,name\na=1,x,y\na=1,z\na=0,v,w\n", '(?s)row 2: "y".*row 4: "w"'),
        (codecs.BOM_UTF8 + b"end,name\ra=1,x\ra=0,\xff\r", "line 3: the byte 0xFF .* UTF-8"),
        ("end,name\na=1,α\n".encode() + b"a=0,\xe9\n", "line 3: the byte 0xE9 .* UTF-8"),
        (b"end,name\r\na=0,\x81\r\n", "line 2: the byte 0x81"),
        ("end\na=1\n".encode("utf-16") + b"\x00\xdc\n\x00", "line 3: .* UTF-16"),
    ],
)
def test_a_table_that_would_lose_rows_is_refused(content, words):
    with pytest.raises(bpan.ModelError, match=words):
        read(content)


@pytest.mark.parametrize("above", ["x,stored_state", "x;a=1"])
def test_possible_data_above_the_header_is_reported(above):
    with pytest.warns(bpan.BpanWarning, match="above the header, in row 1, is not read"):
        assert read(f"{above}\nname,end\ny,a=0\n") == {3: {"name": "y", "end": "a=0"}}


@pytest.mark.parametrize("above", ["Mutants (n=57)", "# a=1, b=0", ",,"])
def test_a_title_or_a_comment_may_stand_above_the_header(above):
    assert read(f"{above}\nend,name\na=0,y\n") == {3: {"name": "y", "end": "a=0"}}


def test_windows_1252_is_read():
    assert read("end,name\na=1,Fauré\n".encode("cp1252")) == {2: {"end": "a=1", "name": "Fauré"}}
