"""Serve the dashboard: with gunicorn, or with waitress on Windows."""

import socket
import sys
from typing import Any

from engine.errors import InputError
from runtime import settings
from runtime.web.access import is_loopback, warn_wide_open

THREADS = 8
_HIGHEST_PORT = 65535


def check_address(host: str, port: int) -> None:
    """Refuse a taken port at once, and not after gunicorn's five tries."""
    if not 1 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port {port}: choose a port from 1 to {_HIGHEST_PORT}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None


def serve(server: Any, host: str, port: int) -> None:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"Coastline is at http://{address}  (Ctrl+C stops it)", flush=True)
    if not is_loopback(host) and not settings.password():
        warn_wide_open()
    if sys.platform == "win32":
        from waitress import serve as serve_with_waitress

        serve_with_waitress(server, listen=address, threads=THREADS, server_name=host)
        return

    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "worker_class": "gthread",
        "threads": THREADS,
        "loglevel": "warning",
        "graceful_timeout": 3,
        "keepalive": 75,
        "control_socket_disable": True,
    }

    class Gunicorn(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Gunicorn().run()
