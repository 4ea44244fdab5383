"""`coastline serve`: run the dashboard."""

import argparse

from runtime.web.serving import check_address, serve


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8050)


def run(args: argparse.Namespace) -> None:
    check_address(args.host, args.port)
    # Imported late: a taken port is refused before Dash has loaded.
    from pages.shared.dashboard import dashboard

    serve(dashboard().server, args.host, args.port)
