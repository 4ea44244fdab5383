"""The dashboard. Run it with `python app.py`, or serve `app:server`."""

import sys

from commands import main
from pages.shared.dashboard import dashboard

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

app = dashboard()
server = app.server
