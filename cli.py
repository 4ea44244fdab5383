"""The `coastline` command."""

import sys

from commands import BAD_INPUT, INTERRUPTED, main

__all__ = ["BAD_INPUT", "INTERRUPTED", "main"]

if __name__ == "__main__":
    sys.exit(main())
