"""Models given by a URL, as colomoto-jupyter's loaders take them.

Its own downloads are not used: they have no timeout, and land in the working folder, where they
replace, or are replaced by, any file of the same name. It only gives us the site's addresses.
"""

from __future__ import annotations

import http.client
import json
import re
import time
import urllib.parse
import urllib.request
from pathlib import PurePosixPath
from typing import Any

from ..._errors import ModelError
from ..._support._switches import SWITCHES
from .._text import MAX_BYTES
from ._imports import import_quietly


def download(url: str) -> tuple[bytes, str]:
    """The content, cut one byte past the limit, and the extension of the file."""
    try:
        if "cellcollective" in url and (site := import_quietly("cellcollective")).url_matches(url):
            return _from_cell_collective(site, url), ".sbml"
        return _get(url), PurePosixPath(urllib.parse.urlparse(url).path).suffix
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise ModelError(f"{url} could not be downloaded: {error}.") from error


def _get(url: str) -> bytes:
    with urllib.request.urlopen(url, timeout=SWITCHES.download_seconds) as response:
        data: bytes = response.read(MAX_BYTES + 1)
        if len(data) <= MAX_BYTES and getattr(response, "length", None):
            raise http.client.IncompleteRead(data, response.length)
    return data


def _from_cell_collective(site: Any, url: str) -> bytes:
    """The site sends the file, or else a ticket with which to ask whether it is ready."""
    data = _get(site.connect(url).sbml_urls[0])
    if (ticket := _field(data, "ping")) is not None:
        status = f"{site.BASEURL_API}/exports-status?{urllib.parse.urlencode({'ping': ticket})}"
        deadline = time.monotonic() + SWITCHES.download_seconds
        while not _field(_get(status), "data", "ping"):
            if time.monotonic() > deadline:
                raise TimeoutError(
                    f"Cell Collective made no export in {SWITCHES.download_seconds:g} s"
                )
            time.sleep(SWITCHES.download_poll_seconds)
        data = _get(f"{status}&download=true")
    if not re.search(rb"<(\w+:)?sbml\b", data):
        start = " ".join(data[:60].decode(errors="replace").split())
        raise ValueError(
            f"Cell Collective's reply is not SBML, but {start!r}. "
            "Export the model from its site, and load that file"
        )
    return data


def _field(reply: bytes, *keys: str) -> Any:
    """A value of a JSON reply. None if there is no such value, or the reply is not JSON."""
    try:
        value = json.loads(reply)
        for key in keys:
            value = value[key]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return value
