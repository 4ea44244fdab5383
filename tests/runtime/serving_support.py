"""What the tests of a real server share."""

import os
import shutil
import subprocess

import pytest

from benchmarks.services import eventually

QUICK = {"railway": "cbtc"}
ENDLESS = {
    "railway": "milan",
    "method": {
        "method": "coast-ga",
        "optimizer": "binary-ga",
        "optimizer.population": 200,
        "optimizer.generations": 5000,
    },
}


def search(**settings):
    changed = {f"optimizer.{name}": value for name, value in settings.items()}
    return ENDLESS | {"method": ENDLESS["method"] | changed}


def awaited(client, run_id, key):
    return eventually(lambda: (client.news(run_id) or {}).get(key))


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Install {name} to run this test.")
    return found


def certificate(folder):
    """A self-signed one for 127.0.0.1, and its key."""
    paths = folder / "certificate.pem", folder / "key.pem"
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
    options = "-addext", "subjectAltName=IP:127.0.0.1", "-out", paths[0], "-keyout", paths[1]
    subprocess.run(
        [program("openssl"), *request.split(), *options], check=True, capture_output=True
    )
    return paths
