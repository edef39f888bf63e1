"""Importing an outside tool without its side effects."""

from __future__ import annotations

import logging
import sys
from importlib import import_module
from typing import Any


def import_quietly(name: str) -> Any:
    """Import a module, and undo what mpbn and pyboolnet do to the interpreter as they load.

    mpbn raises the recursion limit, pyboolnet configures the root logger, and colomoto-jupyter
    logs that its optional toolbar is missing.
    """
    if name in sys.modules:
        return import_module(name)
    root, toolbar = logging.getLogger(), logging.getLogger("colomoto_jupyter")
    limit, level, handlers = sys.getrecursionlimit(), root.level, root.handlers[:]
    disabled, toolbar.disabled = toolbar.disabled, True
    try:
        return import_module(name)
    finally:
        sys.setrecursionlimit(limit)
        root.setLevel(level)
        root.handlers[:] = handlers
        toolbar.disabled = disabled
