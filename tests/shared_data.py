"""The published models and expected results, which lie beside the checkout and are not ours."""

import json
import os
import warnings
from pathlib import Path

import pytest

import bpan_colomoto as bpan

SHARED = Path(os.environ.get("BPAN_SHARED", Path(__file__).resolve().parents[2] / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=f"no published models in {SHARED}")


def expected(name):
    return json.loads((SHARED / "expected" / f"{name}.json").read_text())


def quietly(path, **options):
    """Load a published file. A few have an input that is a target in another case, and warn."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*is read as an input")
        return bpan.load(path, **options)


def published(key):
    return quietly(SHARED / "models" / "bnet" / f"{key}.bnet")
