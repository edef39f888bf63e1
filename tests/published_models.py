"""The published models, which are not ours and must be fetched; and our expected results."""

import json
import warnings

import pytest
from fetch_models import EXPECTED, FOLDER

import bpan_colomoto as bpan

needs_models = pytest.mark.skipif(
    not FOLDER.is_dir(), reason=f"no published models in {FOLDER}: run tests/fetch_models.py"
)


def expected(name):
    return json.loads((EXPECTED / f"{name}.json").read_text())


def quietly(path, **options):
    """Load a published file. A few have an input that is a target in another case, and warn."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*is read as an input")
        return bpan.load(path, **options)


def published(key):
    return quietly(FOLDER / "bnet" / f"{key}.bnet")
