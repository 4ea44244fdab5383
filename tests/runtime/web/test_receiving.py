"""Dropped files on their way to the server, and while they wait there."""

import json
import os
import time

import pytest
from flask import Flask

from engine import InputError
from runtime.storage import uploads
from runtime.storage.workspace import Workspace
from runtime.web.receiving import MEDIA_TYPE, accept_uploads


@pytest.fixture
def drop(tmp_path, monkeypatch):
    workspace, server = Workspace(tmp_path / "data"), Flask(__name__)
    monkeypatch.setattr(uploads, "workspace", lambda: workspace)
    server.config["MAX_CONTENT_LENGTH"] = 10
    accept_uploads(server)

    def send(files, after="", sizes=None, kind=MEDIA_TYPE):
        listed = json.dumps(sizes or [[name, len(data)] for name, data in files.items()])
        body = b"".join([listed.encode(), b"\n", *files.values()])
        return server.test_client().post(f"/uploads?after={after}", data=body, content_type=kind)

    return send


def held(upload_id):
    return {file.name: file.data for file in uploads.files(upload_id)}


def test_a_further_drop_adds_files_and_keeps_the_answers(drop):
    first = drop({"b.csv": b"", "../a.csv": b"1\n2"}).json["id"]
    uploads.answer(first, {"a.B": "length", "a.C": "post", "a.C.unit": "km"})
    second = drop({"b.csv": b"mended", "c.csv": b"\0"}, after=first).json["id"]
    assert held(first) == {"../a.csv": b"1\n2", "b.csv": b""}
    assert held(second) == {"../a.csv": b"1\n2", "b.csv": b"mended", "c.csv": b"\0"}
    assert next(iter(held(second))) == "b.csv"
    assert uploads.answer(second, {"a.C": "length"}) == {"a.B": "none", "a.C": "length"}


@pytest.mark.parametrize(
    ("how", "status", "cause"),
    [
        ({"sizes": [["a.csv", 99]]}, 400, "did not arrive whole"),
        ({"sizes": [["a.csv", -1]]}, 400, "did not arrive whole"),
        ({"sizes": [["a.zip", 3 * 2**30]]}, 400, "limit of 2,048 MB"),
        ({"after": ".."}, 400, "are gone"),
        ({"kind": "text/plain"}, 415, MEDIA_TYPE),
    ],
)
def test_a_refused_drop_leaves_nothing(drop, tmp_path, how, status, cause):
    response = drop({"a.csv": b"123"}, **how)
    assert (response.status_code, cause in response.json["error"]) == (status, True)
    assert not list(tmp_path.glob("data/uploads/*"))


def test_old_drops_go(drop, tmp_path):
    old = drop({"a.csv": b"1"}).json["id"]
    os.utime(tmp_path / "data/uploads" / old, (0, time.time() - 8 * 86_400))
    assert held(drop({"b.csv": b"2"}).json["id"])
    with pytest.raises(InputError, match="kept for 7 days"):
        uploads.files(old)
