"""A dashboard in a process of its own, and Chromium to look at it. The tests use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from re import Pattern

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parent.parent
COMMAND = (sys.executable, str(ROOT / "cli.py"))
NO_CHROMIUM = (
    "Chromium was not found. Install it (apt-get install chromium, or "
    "`.venv/bin/playwright install chromium`), or set COASTLINE_CHROMIUM to its path."
)
_START_S = 240
_QUIET = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process
    folder: Path

    def workers(self) -> list[psutil.Process]:
        return list(self.process.children())

    def jobs(self) -> list[psutil.Process]:
        alive = []
        for job in (job for worker in self.workers() for job in worker.children()):
            with suppress(psutil.NoSuchProcess):
                alive += [job] if job.status() != psutil.STATUS_ZOMBIE else []
        return alive


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def serving(folder: Path, command: Sequence[str] = COMMAND, **settings: str) -> Iterator[Server]:
    port = free_port()
    environment = os.environ | {"COASTLINE_DATA_DIR": str(folder)} | settings
    process = psutil.Popen(
        [*command, "--port", str(port)],
        env=environment,
        cwd=folder.parent,
        stdout=subprocess.DEVNULL,
    )
    server = Server(f"http://127.0.0.1:{port}", process, folder)
    try:
        deadline = time.monotonic() + _START_S
        while True:
            with suppress(OSError), urllib.request.urlopen(f"{server.url}/healthz", timeout=5):
                break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server did not start.")
            time.sleep(0.05)
        yield server
    finally:
        with suppress(psutil.NoSuchProcess):
            for started in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    started.kill()
        process.wait()


@contextmanager
def chromium() -> Iterator[Browser | None]:
    names = (
        os.environ.get("COASTLINE_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    with sync_playwright() as playwright:
        found = (
            shutil.which(name) for name in (*names, playwright.chromium.executable_path) if name
        )
        path = next(filter(None, found), None)
        yield playwright.chromium.launch(executable_path=path, args=_QUIET) if path else None


def choose(page: Page, label: str | Pattern[str], option: str) -> None:
    page.get_by_label(label, exact=True).filter(visible=True).first.click()
    page.get_by_role("option", name=option, exact=True).filter(visible=True).first.click()


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).filter(visible=True).first.click()


def open_railway(page: Page, name: str) -> None:
    """Choose it in the header, and wait until the page has opened anew."""
    before = page.locator("main").element_handle()
    choose(page, "Railway", name)
    page.wait_for_function("before => !before.isConnected", arg=before)
