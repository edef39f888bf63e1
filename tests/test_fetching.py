"""Fetching the published models, from a local repository in place of theirs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import fetch_models
import pytest
from published_models import FOLDER, needs_models

pytestmark = pytest.mark.skipif(shutil.which("git") is None, reason="git is not installed")
PATH = "models/[id-1] a/model.bnet"


@pytest.fixture
def origin():
    """The commit and the blob of a model that a later commit changes."""
    (file := Path("host/owner/name", PATH)).parent.mkdir(parents=True)

    def git(*words):
        identity = "-c", "user.name=test", "-c", "user.email=test@example.org"
        return fetch_models.git("host/owner/name", *identity, *words).decode().strip()

    git("init")
    for rule in b"a, !a\n", b"a, a\n":
        file.write_bytes(rule)
        git("add", ".")
        git("commit", "-m", "Test")
    return git("rev-parse", "HEAD~"), git("rev-parse", f"HEAD~:{PATH}")


def fetched(commit, blob):
    row = f"bnet/1.bnet\towner/name\t{commit}\t{PATH}\t{blob}"
    Path("origins.tsv").write_text(f"file\trepository\tcommit\tpath\tgit blob\n{row}\n")
    options = "--host", Path("host").resolve().as_uri(), "--origins", "origins.tsv"
    command = [sys.executable, fetch_models.__file__]
    env = os.environ | {"BPAN_MODELS": "here"}
    return subprocess.run([*command, *options], env=env, capture_output=True, text=True)


def test_the_listed_commit_is_fetched_once_and_a_changed_file_again(origin):
    assert "1 files fetched" in fetched(*origin).stdout
    assert "0 files fetched" in fetched(*origin).stdout
    Path("here/bnet/1.bnet").write_text("edited")
    assert "1 files fetched" in fetched(*origin).stdout
    assert Path("here/bnet/1.bnet").read_bytes() == b"a, !a\n"


def test_another_blob_or_an_unknown_commit_writes_nothing(origin):
    wrong = fetched(origin[0], "0" * 40)
    unknown = fetched("1" * 40, origin[1])
    assert wrong.returncode == 1
    assert "is not the blob" in wrong.stderr
    assert unknown.returncode == 1
    assert "git fetch" in unknown.stderr
    assert not Path("here").exists()


@needs_models
def test_the_models_at_hand_are_the_listed_ones():
    lines = (fetch_models.EXPECTED / "origins.tsv").read_text(encoding="utf-8").splitlines()[1:]
    listed = {name: blob for name, *_, blob in (line.split("\t") for line in lines)}
    assert {name: fetch_models.blob_of((FOLDER / name).read_bytes()) for name in listed} == listed
