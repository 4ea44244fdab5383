"""Installed from a wheel or a git URL, the product serves from any folder and disturbs nothing."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from benchmarks import dashboard
from benchmarks.client import Client
from benchmarks.services import eventually
from engine import __version__
from scripts import needs
from tests.runtime.serving_support import program
from tests.support import ROOT

AS_A_LIBRARY = """
import sys
path, before = list(sys.path), set(sys.modules)
import coastline, engine, components.mine
from coastline.pages.shared import shell
assert (engine.MINE, components.mine.MINE, sys.path) == (1, 2, path)
claimed = {name.partition(".")[0] for name, module in sys.modules.items()
           if SITE in (getattr(module, "__file__", None) or "")}
print(claimed, coastline.__version__, coastline.load_line("milan").length_m)
"""


def pip(*words):
    options = "--quiet", "--no-deps", "--no-build-isolation", "--no-index"
    subprocess.run([sys.executable, "-m", "pip", *words, *options], check=True)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The checkout as it stands, as a repository of its own."""
    folder = tmp_path_factory.mktemp("source") / "coastline"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    git = program("git"), "-c", "user.name=Test", "-c", "user.email=test@localhost"
    for words in (("init", "-q"), ("add", "."), ("commit", "-qm", "All", "--no-gpg-sign")):
        subprocess.run([*git, *words], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def site(source):
    pip("wheel", "--wheel-dir", source.parent, source)
    (wheel,) = source.parent.glob("*.whl")
    pip("install", "--no-compile", "--target", source.parent / "site", wheel)
    return source.parent / "site"


def files(site):
    found = (path for path in (site / "coastline").rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(site): path.read_bytes() for path in found if path.is_file()}


def test_a_git_url_installs_what_the_wheel_holds(source, site, tmp_path):
    pip("install", "--no-compile", "--target", tmp_path, f"git+{source.as_uri()}")
    assert files(tmp_path) == files(site)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "coastline"}
    assert (site / "coastline" / "py.typed").exists()


@pytest.mark.parametrize(
    "names", sorted(ROOT.glob("tests/stored/engine-*.txt")), ids=lambda p: p.stem
)
def test_released_modules_import_where_it_is_installed(site, tmp_path, names):
    script = f"""
from importlib import import_module
for module, *names in map(str.split, open({str(names)!r})):
    found = import_module("coastline." + module)
    for name in names:
        getattr(found, name.partition("(")[0].partition(".")[0])
from coastline.engine import optimal, solver
print(optimal.optimum is solver.optimal.optimum)
"""
    environment = os.environ | {"PYTHONPATH": str(site)}
    said = subprocess.check_output(
        [sys.executable, "-B", "-c", script], cwd=tmp_path, env=environment
    )
    assert said.strip() == b"True"


def test_the_examples_import_only_what_is_installed(site, tmp_path):
    """tests/manual runs them. Here that would compile every kernel a second time."""
    examples = "".join(path.read_text() for path in ROOT.glob("examples/*.py"))
    imports = [line for line in examples.splitlines() if line.startswith(("from ", "import "))]
    environment = os.environ | {"PYTHONPATH": str(site)}
    command = [sys.executable, "-B", "-c", "\n".join(imports)]
    assert imports and subprocess.call(command, cwd=tmp_path, env=environment) == 0


def test_the_import_leaves_a_users_own_modules_alone(site, tmp_path):
    (tmp_path / "engine.py").write_text("MINE = 1")
    (tmp_path / "components").mkdir()
    (tmp_path / "components" / "mine.py").write_text("MINE = 2")
    said = subprocess.check_output(
        [sys.executable, "-B", "-c", AS_A_LIBRARY.replace("SITE", repr(str(site)))],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        text=True,
    )
    assert said == f"{{'coastline'}} {__version__} 21973.0\n"


def test_cold_and_read_only_with_no_home_it_serves_and_optimizes(site, tmp_path, monkeypatch):
    # Permissions would not stop root. A file in the place of each folder does.
    frozen = shutil.copytree(site, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    for package in frozen.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "app.py").write_text("raise SystemExit('a stranger in the working folder')")
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    for name, folder in {
        "PYTHONPATH": frozen,
        "HOME": tmp_path / "home",
        "TMPDIR": tmp_path,
    }.items():
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setattr(dashboard, "_START_S", 900)
    port = dashboard.free_port()
    monkeypatch.setattr(dashboard, "free_port", lambda: port)

    def early():
        with suppress(requests.ConnectionError):
            return requests.get(f"http://127.0.0.1:{port}").text

    command = [sys.executable, str(frozen / "bin" / "coastline")]
    with ThreadPoolExecutor() as pool:
        first_page = pool.submit(eventually, early)
        with dashboard.serving(tmp_path / "data", command) as server:
            assert "Coastline is getting ready" in first_page.result()
            assert "--page" in requests.get(f"{server.url}/assets/css/style.css").text
            # The other kernels are still being compiled, so the job is forked without them.
            client = Client(server.url)
            run_id = client.start("optimize", "cbtc")
            client.follow(run_id)
            assert client.news(run_id)["status"] == "finished"
    said = subprocess.check_output([*command, "optimize", "cbtc", "--json"], cwd=tmp_path)
    assert json.loads(said)["total"]["energy_kwh"] > 0
    assert list(tmp_path.glob("coastline-kernels-*/*/*.nbi"))


@pytest.mark.parametrize(
    ("lack", "said"),
    [
        ({"sys.version_info": (3, 9, 2)}, "Python 3.11 or later"),
        ({"importlib.util.find_spec": lambda name: name != "ensurepip"}, "python3-venv"),
        ({"sys.platform": "darwin", "platform.machine": lambda: "x86_64"}, "Intel Macs"),
    ],
)
def test_make_says_what_is_missing(lack, said):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in lack.items():
            patch.setattr(name, value)
        assert said in needs.missing()
