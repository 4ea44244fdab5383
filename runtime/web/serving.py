"""Serve the dashboard: with gunicorn, or with waitress where forking is unsafe."""

import ctypes
import logging
import os
import platform
import socket
import threading
from collections.abc import Callable
from typing import Any

from engine.errors import InputError
from runtime import settings
from runtime.web.access import is_loopback, warn_wide_open

THREADS = 8
# A browser keeps up to six connections open, and Windows can watch at most 512 sockets.
_MOST_CONNECTIONS = 400
_HIGHEST_PORT = 65535
_FIRST_PAGE_S = 3
_M_ARENA_MAX = -8
_IN_MEMORY = "/dev/shm"


def share_one_heap() -> None:
    """glibc gives each thread a heap of its own, so what one request frees, the next cannot use."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def under_prefix(application: Any, prefix: str) -> Any:
    """Some proxies take the prefix off a path, and others leave it on. Both are served."""

    def stripped(environ: dict[str, Any], start_response: Any) -> Any:
        if f"{environ['PATH_INFO']}/".startswith(prefix):
            environ["PATH_INFO"] = "/" + environ["PATH_INFO"][len(prefix) :]
        return application(environ, start_response)

    return stripped


def listen(host: str, port: int) -> socket.socket:
    """Open the port before the server is ready, so that an early browser waits for it."""
    if not 1 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port {port}: choose a port from 1 to {_HIGHEST_PORT}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_MOST_CONNECTIONS)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    at = settings.public_url() or f"http://{address}"
    print(f"Coastline is at {at}  (Ctrl+C stops it)", flush=True)
    if not is_loopback(host) and not settings.password():
        warn_wide_open()
    return listener


def serve(
    server: Any, listener: socket.socket, first: Callable[[], object], rest: Callable[[], None]
) -> None:
    """Warm up beside the server: `first` while a browser loads the scripts, and `rest` later."""

    def warm_up() -> None:
        for delay_s, work in ((0, first), (_FIRST_PAGE_S, rest)):
            timer = threading.Timer(delay_s, work)
            timer.daemon = True
            timer.start()

    if not settings.may_fork():
        from waitress import serve as serve_with_waitress

        # It warns whenever a request has to wait for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        warm_up()
        serve_with_waitress(
            server,
            sockets=[listener],
            threads=THREADS,
            server_name=listener.getsockname()[0],
            connection_limit=_MOST_CONNECTIONS,
            clear_untrusted_proxy_headers=False,
        )
        return

    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "post_worker_init": lambda _: warm_up(),
        "worker_class": "gthread",
        "threads": THREADS,
        "loglevel": "warning",
        "graceful_timeout": 3,
        "keepalive": 75,
        # Its file of heartbeats is kept in memory, so that it starts on a full disk too.
        "worker_tmp_dir": _IN_MEMORY if os.access(_IN_MEMORY, os.W_OK) else None,
        "control_socket_disable": True,
    }

    class Gunicorn(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Gunicorn().run()
