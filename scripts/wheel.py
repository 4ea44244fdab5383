"""The wheel's build hook: every package of the checkout moves under `coastline`.

A checkout imports `engine` and `pages` by those names. Installed, they would hide a user's own
modules, so the wheel's copies import `coastline.engine` and `coastline.pages` instead.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_PACKAGES = ("commands", "components", "engine", "pages", "runtime")
_IMPORT = re.compile(rf"^( *from )(?=({'|'.join(_PACKAGES)})[\w.]* import )", re.MULTILINE)
_PLAIN_IMPORT = re.compile(rf"^ *import ({'|'.join(_PACKAGES)})\b", re.MULTILINE)


class Nesting(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self._copies = tempfile.TemporaryDirectory()
        modules = [path for name in _PACKAGES for path in (root / name).rglob("*.py")]
        sources = {
            str(path.relative_to(root)): path.read_text("utf-8")
            for path in (root / "app.py", root / "cli.py", *modules)
        }
        sources["__init__.py"] = (root / "scripts" / "installed_init.py").read_text("utf-8")
        sources["py.typed"] = ""
        for name, source in sources.items():
            if _PLAIN_IMPORT.search(source):
                raise ValueError(f"{name}: import the project's modules with `from ... import`")
            copy = Path(self._copies.name, name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(_IMPORT.sub(r"\1coastline.", source), "utf-8")
            build_data["force_include"][str(copy)] = name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._copies.cleanup()
