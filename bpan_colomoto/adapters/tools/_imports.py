"""Importing an outside tool without its side effects."""

from __future__ import annotations

import logging
import sys
from importlib import import_module
from typing import Any


def import_quietly(name: str) -> Any:
    """Import a module, and undo what mpbn and pyboolnet do to the interpreter as they load.

    mpbn raises the recursion limit, pyboolnet configures the root logger, and both it and
    colomoto-jupyter log which of their optional programs are missing.
    """
    if name in sys.modules:
        return import_module(name)
    root = logging.getLogger()
    limit = sys.getrecursionlimit()
    level = root.level
    handlers = root.handlers[:]
    silenced = root.manager.disable
    logging.disable()
    try:
        return import_module(name)
    finally:
        sys.setrecursionlimit(limit)
        root.setLevel(level)
        root.handlers[:] = handlers
        logging.disable(silenced)
