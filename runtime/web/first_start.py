"""What a browser is shown while the first start compiles the simulator."""

import select
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_PATIENCE_S = 0.5
_ANSWER = b"""HTTP/1.0 503 Service Unavailable\r
Content-Type: text/html; charset=utf-8\r
Cache-Control: no-store\r
Retry-After: 2\r
Refresh: 2\r
\r
<!DOCTYPE html><html lang="en"><title>Starting - Coastline</title><link rel="icon" href="data:,">
<meta name="color-scheme" content="light dark"><meta name="viewport" content="width=device-width">
<body style="margin: 30vh 24px; font-family: system-ui, sans-serif; text-align: center">
<h1>Coastline is getting ready</h1>
<p>It compiles its simulator on the first start only, which takes about a minute.<br>
This page opens by itself.</p></body></html>"""


@contextmanager
def asking_to_wait(listener: socket.socket) -> Iterator[None]:
    """Answer on this socket, once the block has taken a while. No thread is left behind."""
    done = threading.Event()

    def answer() -> None:
        done.wait(_PATIENCE_S)
        while not done.is_set():
            if select.select([listener], [], [], _PATIENCE_S)[0]:
                with suppress(OSError), listener.accept()[0] as connection:
                    connection.settimeout(_PATIENCE_S)
                    connection.recv(2**16)
                    connection.sendall(_ANSWER)

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
