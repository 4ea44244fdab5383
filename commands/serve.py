"""`coastline serve`: run the dashboard."""

import argparse

from engine.warming import warm_up_server
from runtime.web.first_start import asking_to_wait
from runtime.web.serving import listen, serve


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8050)


def run(args: argparse.Namespace) -> None:
    listener = listen(args.host, args.port)
    with asking_to_wait(listener):
        # Imported late: a taken port is refused before Dash has loaded.
        from pages.shared.dashboard import dashboard
        from runtime.storage.results import example

    serve(dashboard().server, listener, example, warm_up_server)
