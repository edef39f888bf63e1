"""No result is lost to a bad output, and no failure of one gives a traceback."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import processes
import pytest
from processes import needs_posix

import bpan_colomoto as bpan
from bpan_colomoto.cli import main

RAF = "pyboolnet:raf"
BPAN = [sys.executable, "-m", "bpan_colomoto"]
LONG = "x" * 300
needs_a_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")


@pytest.fixture
def refusal(capsys):
    def refusal(*arguments):
        assert main(arguments) == 2
        out, err = capsys.readouterr()
        assert not out
        assert err.count("\n") == 1
        return err

    return refusal


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("folder", "is a folder"),
        ("no/such", "no such folder"),
        ("kept", "read-only"),
        (LONG, "long"),
    ],
    ids=["folder", "missing", "read-only", "long"],
)
@pytest.mark.parametrize(
    ("words_before", "suffix"),
    [
        (["sweep", "unread.bnet", "--save"], ".json"),
        (["sweep", "unread.bnet", "--checkpoint"], ".json"),
        (["attractors", "unread.bnet", "--plot"], ".png"),
        (["convert", "unread.bnet"], ".sbml"),
    ],
    ids=["save", "checkpoint", "plot", "convert"],
)
def test_an_output_is_checked_before_the_model_is_read(refusal, words_before, suffix, name, words):
    Path("folder" + suffix).mkdir()
    Path("kept" + suffix).touch(0o444)
    assert words in refusal(*words_before, name + suffix)


def test_an_output_overwrites_neither_the_model_nor_another(refusal):
    Path("m.bnet").write_text("a, !a\n")
    assert "overwrite the model" in refusal("sweep", "m.bnet", "--save", "./m.bnet")
    assert "file of --save" in refusal("sweep", RAF, "--save", "a.png", "--plot", "a.png")
    assert Path("m.bnet").read_text() == "a, !a\n"


def test_another_name_of_the_model_is_not_overwritten(refusal):
    """A link stands for a name in another case, which is the same file on macOS and Windows."""
    Path("m.bnet").write_text("a, !a\n")
    if not Path("M.BNET").exists():
        Path("M.BNET").hardlink_to("m.bnet")
    assert "overwrite the model" in refusal("sweep", "m.bnet", "--save", "M.BNET")


def test_a_closed_pipe_on_windows_is_not_an_error(monkeypatch, capsys):
    def closed(lines):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys.stdout, "writelines", closed)
    assert main(["schedules", "list", "3"]) == 2
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        assert main(["schedules", "list", "3"]) == 0


def test_a_tilde_is_the_home_folder(monkeypatch, tmp_path):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    assert main(["convert", RAF, "~/a,b.bnet"]) == 0
    assert main(["schedules", "count", "~/a,b.bnet", "--max-period", "1"]) == 0
    flags = ["--save=~/land.json", "--plot=~/land.svg", "--checkpoint=~/work.json"]
    assert main(["sweep", "~/a,b.bnet", *flags]) == 0
    assert {p.name for p in home.iterdir()} == {"a,b.bnet", "land.json", "land.svg", "work.json"}


@needs_posix
def test_a_long_word_gives_no_traceback(refusal, capsys):
    for command in ["attractors"], ["schedules", "count"]:
        assert "too long" in refusal(*command, LONG)
    names = ",".join(f"node{i}" for i in range(60))
    assert main(["schedules", "count", names, "--max-period", "1"]) == 0
    assert capsys.readouterr().out == "1\n"


def test_any_other_failure_of_the_system_is_one_message(refusal, monkeypatch):
    monkeypatch.setattr(bpan, "load", lambda *arguments, **options: Path("gone").read_text())
    assert refusal("attractors", RAF) == "bpan: gone: No such file or directory.\n"


@pytest.mark.parametrize("full", [["land.json"], ["land.svg"], ["land.json", "land.svg"]], ids=str)
def test_a_write_that_fails_at_the_end_loses_nothing_else(capsys, monkeypatch, full):
    def replace(draft, target):
        if target.name in full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        draft.rename(target)

    monkeypatch.setattr(Path, "replace", replace)
    assert main(["sweep", RAF, "--save", "land.json", "--plot", "land.svg", "--format=json"]) == 2
    out, err = capsys.readouterr()
    assert json.loads(out)["spectra"]
    assert err.splitlines() == [
        f"bpan: {name} could not be written: No space left on device." for name in full
    ]
    assert all(Path(name).stat().st_size for name in {"land.json", "land.svg"}.difference(full))


@needs_a_full_device
@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["schedules", "list", "7"], ["sweep", RAF, "--save", "land.json"]],
    ids=lambda arguments: arguments[0],
)
def test_standard_output_on_a_full_disk(arguments, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(BPAN + arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("bpan: The output could not be written: No space left on device.\n")
    assert "Error" not in done.stderr
    if "--save" in arguments:
        assert bpan.Landscape.load("land.json") == bpan.sweep(RAF)


@needs_a_full_device
def test_the_status_holds_when_nothing_can_be_said():
    with Path("/dev/full").open("w") as full:
        assert subprocess.run([*BPAN, "schedules", "count", "0"], stderr=full).returncode == 2


def test_a_closed_standard_output(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["convert", RAF, "raf.bnet"]) == 0
    assert Path("raf.bnet").exists()
    assert main(["schedules", "list", "2"]) == 2
    assert "Standard output is closed" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="no /dev/stdout")
def test_saving_to_standard_output_keeps_the_file_that_it_goes_to():
    code = """
        from bpan_colomoto._support._files import write_atomically
        print(1), write_atomically("link", "2"), print(3)
    """
    Path("link").symlink_to("/dev/stdout")
    with Path("log").open("w") as log:
        subprocess.run(processes.command(code), stdout=log, check=True)
    assert Path("log").read_text() == "1\n23\n"


def test_advice_names_flags(refusal, capsys):
    Path("m.bnet").write_text("".join(f"x{i}, x{i}\n" for i in range(31)))
    advice = refusal("attractors", "m.bnet", "--engine", "exhaustive")
    assert "Fix inputs with --fix, or use --engine sat" in advice
    with pytest.raises(bpan.LimitError, match=r'fix\(\), or use engine="sat"'):
        bpan.Dynamics("m.bnet", engine="exhaustive").attractors()
    assert "--max-period must be 1 or more" in refusal("schedules", "count", "3", "--max-period=0")
    assert "--max-slowed" in refusal("schedules", "list", "3", "--family=both", "--max-slowed=1")
    Path("m.bnet").write_text("".join(f"x{i}, x{i}\n" for i in range(6)))
    assert main(["attractors", "m.bnet"]) == 0
    assert "of 64; --format csv has all" in capsys.readouterr().out
    assert "of 64; to_frame() has all" in str(bpan.Dynamics("m.bnet").attractors())
