"""Downloads, from a server of our own."""

import http.server
import threading
from pathlib import Path

import pytest
from naive import same_dynamics

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.adapters.tools._imports import import_quietly

SBML = Path(__file__).parents[1] / "cases" / "three-levels.sbml"
EXPORT = "/model/2329/export/version/1?type=SBML&modeltype=boolean"
STATUS = "/exports-status?ping=7"
TICKET = b'{"ping": 7}'
NOT_YET = b'{"data": {"ping": false}}'
READY = b'{"data": {"ping": true}}'
SILENCE = None


@pytest.fixture
def serve(monkeypatch):
    """Serve each path's replies in turn, the last for ever. It stands for Cell Collective too."""
    pages = {}
    over = threading.Event()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path not in pages:
                return self.send_error(404)
            replies = pages[self.path]
            reply = replies.pop(0) if len(replies) > 1 else replies[0]
            if reply is SILENCE:
                return over.wait(60)
            self.send_response(200)
            self.end_headers()
            return self.wfile.write(reply)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        root = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        site = import_quietly("cellcollective")
        monkeypatch.setattr(site, "BASEURL_API", root)
        assert site.connect("cellcollective://1").sbml_urls[0].startswith(root)
        monkeypatch.setattr(SWITCHES, "download_poll_seconds", 0.02)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()

        def serve(replies):
            pages.update({path: list(turns) for path, turns in replies.items()})
            return root

        yield serve
        over.set()
        server.shutdown()


def test_a_url(serve):
    root = serve({"/m.aeon?raw=1": [b"a -| a\n$a: !a\n"]})
    assert same_dynamics(bpan.load(f"{root}/m.aeon?raw=1"), bpan.load({"a": "!a"}))
    with pytest.raises(bpan.ModelError, match=r"missing\.bnet .*404"):
        bpan.load(f"{root}/missing.bnet")


@pytest.mark.parametrize("queued", [False, True])
@pytest.mark.parametrize(
    "url", ["cellcollective://2329:1", "https://research.cellcollective.org/#2329/apoptosis"]
)
def test_cell_collective_leaves_the_working_folder_alone(serve, url, queued):
    serve({EXPORT: [TICKET if queued else SBML.read_bytes()], STATUS: [NOT_YET, READY]})
    serve({f"{STATUS}&download=true": [SBML.read_bytes()]})
    (edited := Path("cellcollective-2329-1.sbml")).write_text("my edits")
    assert bpan.load(url) == bpan.load(SBML)
    assert [*Path().iterdir()] == [edited]
    assert edited.read_text() == "my edits"


@pytest.mark.parametrize(
    ("pages", "words"),
    [
        ({}, "404"),
        ({EXPORT: [b"Service unavailable"]}, "not SBML, but 'Service unavailable'"),
        ({EXPORT: [b"<!DOCTYPE html><p>Log in"]}, "not SBML"),
        ({EXPORT: [b'{"error": "private"}']}, "not SBML.*private"),
        ({EXPORT: [b""]}, "not SBML"),
        ({EXPORT: [SBML.read_bytes()[:900]]}, "line"),
    ],
)
def test_a_bad_reply_of_cell_collective(serve, pages, words):
    serve(pages)
    with pytest.raises(bpan.ModelError, match=f"cellcollective://2329.*{words}"):
        bpan.load("cellcollective://2329")


@pytest.mark.parametrize("pages", [{EXPORT: [SILENCE]}, {EXPORT: [TICKET], STATUS: [NOT_YET]}])
def test_no_wait_is_endless(serve, monkeypatch, pages):
    serve(pages)
    monkeypatch.setattr(SWITCHES, "download_seconds", 0.3)
    with pytest.raises(bpan.ModelError, match=r"timed out|made no export in 0\.3 s"):
        bpan.load("cellcollective://2329")
