"""What a browser is shown while the first start compiles the simulator."""

import select
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flask import Response

from engine import compiling

_COMPILING = "Compiling the simulator, on the first start only. The first page is ready in seconds."
_NOTE = (
    '<div id="getting-ready" role="status">Coastline is still getting ready, on this first start '
    "only. Other pages and runs work, but may take some seconds longer.</div>"
)
_PATIENCE_S = 0.1
_REQUEST_S = 0.5
_ANSWER = b"""HTTP/1.0 503 Service Unavailable\r
Content-Type: text/html; charset=utf-8\r
Cache-Control: no-store\r
Retry-After: 1\r
Refresh: 1\r
\r
<!DOCTYPE html><html lang="en"><title>Starting - Coastline</title><link rel="icon" href="data:,">
<meta name="color-scheme" content="light dark"><meta name="viewport" content="width=device-width">
<body style="margin: 30vh 24px; font-family: system-ui, sans-serif; text-align: center">
<h1>Coastline is getting ready</h1>
<p>It compiles its simulator on the first start only, which takes ten to twenty seconds.<br>
This page opens by itself.</p></body></html>"""


@contextmanager
def asking_to_wait(listener: socket.socket) -> Iterator[None]:
    """Answer on this socket until the block is done and the first chart's kernels are compiled.

    No thread is left behind.
    """
    compiling.start()
    if not compiling.under_way(compiling.FIRST):
        yield
        return
    print(_COMPILING, file=sys.stderr, flush=True)
    done = threading.Event()

    def answer() -> None:
        while not done.is_set():
            if select.select([listener], [], [], _PATIENCE_S)[0]:
                with suppress(OSError), listener.accept()[0] as connection:
                    connection.settimeout(_REQUEST_S)
                    connection.recv(2**16)
                    connection.sendall(_ANSWER)

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        yield
        compiling.wait(compiling.FIRST)
    finally:
        done.set()
        thread.join()


def say_if_compiling(response: Response) -> Response:
    """Put a note on the page. `loading.js` takes it away once answers lack the header."""
    if compiling.under_way():
        response.headers["Coastline-Compiling"] = "yes"
        if response.mimetype == "text/html" and not response.direct_passthrough:
            response.set_data(response.get_data().replace(b"<body>", f"<body>{_NOTE}".encode(), 1))
    return response
