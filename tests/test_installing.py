"""The package as users get it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from processes import copy_of_the_source, needs_posix, python

import bpan_colomoto as bpan


def test_importing_loads_no_heavy_library():
    heavy = "numba numpy pandas mpbn colomoto libsbml networkx matplotlib pysat biodivine_aeon"
    heavy += " psutil"
    loaded = python("import sys; bpan.ScheduleSpace(9).count; print(*sys.modules)").split()
    assert "bpan_colomoto" in loaded
    assert not set(heavy.split()).intersection(loaded)


def test_every_public_name_loads():
    assert all(getattr(bpan, name).__doc__ for name in bpan.__all__)


def test_other_tools_leave_the_interpreter_as_it_was():
    code = """
        import logging, sys
        def settings():
            return sys.getrecursionlimit(), logging.root.level, logging.root.handlers[:]
        before, net = settings(), bpan.load("pyboolnet:raf")
        net.to_mpbn(), net.to_pyboolnet(), bpan.compare(net)
        print(settings() == before, logging.root.isEnabledFor(logging.ERROR))
    """
    assert python(code) == "True True"


@needs_posix
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_command_runs_with_nowhere_to_write(origin):
    """Dependencies come from this environment, and the package from a folder of its own."""
    source = copy_of_the_source()
    site = Path("site").resolve()
    pip = [sys.executable, "-m", "pip", "-q"]
    options = ["--no-deps", "--no-build-isolation"]
    if origin == "wheel":
        subprocess.run([*pip, "wheel", *options, source], check=True)
        (package,) = Path().glob("*-py3-none-any.whl")
    else:
        if shutil.which("git") is None:
            pytest.skip("git is not installed")
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in ["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]:
            subprocess.run([*git, *step], check=True)
        package = f"git+{source.as_uri()}"
    subprocess.run(
        [*pip, "install", *options, "--no-compile", "--target", site, package], check=True
    )
    assert (site / "bpan_colomoto" / "py.typed").exists()
    # A file in the place of each cache folder stops even root from writing there.
    for folder in [Path(), *(path.parent for path in site.rglob("__init__.py"))]:
        (folder / "__pycache__").touch()
    nowhere = str(Path("__pycache__").resolve())
    caches = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], nowhere)
    env = os.environ | caches | {"PYTHONPATH": str(site)}
    assert python("print(bpan.__file__)", env=env).startswith(str(site))
    compare = [site / "bin" / "bpan", "compare", "pyboolnet:faure_cellcycle", "{(Cdc20,CycA)}"]
    printed = subprocess.check_output(compare, env=env, text=True)
    assert printed.startswith("3 of 5 phenotypes depend on timing. Only {(Cdc20,CycA)} has")
