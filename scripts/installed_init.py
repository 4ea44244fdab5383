"""Energy-efficient train driving: the `engine` API under the name of the installed package."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

from engine import *  # noqa: F403
