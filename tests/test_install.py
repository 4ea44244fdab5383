"""The wheel holds all that the product needs, and serves from any folder."""

import os
import shutil
import subprocess
import sys
import urllib.request

from benchmarks.dashboard import serving
from tests.support import ROOT


def test_the_installed_package(tmp_path):
    target = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", target, ROOT], check=True)
    assert {path.name.split("-")[0] for path in target.iterdir()} == {"bin", "coastline"}
    # The checkout's compiled kernels save half a minute. Numba takes them only for equal sources.
    kernels = "engine/physics/__pycache__"
    (target / "coastline" / kernels).mkdir(exist_ok=True)
    for kernel in (ROOT / kernels).glob("*.nb[ic]"):
        shutil.copy(kernel, target / "coastline" / kernels)

    (tmp_path / "app.py").write_text("raise SystemExit('a stranger in the working folder')")
    command = [sys.executable, str(target / "bin" / "coastline")]
    with serving(tmp_path / "data", command, PYTHONPATH=str(target)) as server:
        for path, text in (
            ("healthz", b"OK"),
            ("assets/style.css", b"--page"),
            ("_dash-layout", b"Runs"),
        ):
            with urllib.request.urlopen(f"{server.url}/{path}") as response:
                assert text in response.read()

    program = "import coastline; print(coastline.load_line('milan').length_m)"
    environment = os.environ | {"PYTHONPATH": str(target)}
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment)
        == b"21973.0\n"
    )
