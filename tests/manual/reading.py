"""Find the manual's blocks and commands, and run Python that was written for an installed user."""

import re
import shlex

from tests.support import ROOT

PAGES = {path.name: path.read_text() for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^ *(?:\$ )?(?:\w+=\S+ )*(?:\S*/bin/)?(coastline(?: .*)?)$", re.MULTILINE)


def blocks(page, language):
    return [text for kind, text in _BLOCK.findall(PAGES[page]) if kind == language]


def commands(page):
    """Those in blocks, where an indented line goes on from the last, and those in sentences."""
    fenced = (text for kind, text in _BLOCK.findall(PAGES[page]) if kind != "python")
    joined = re.sub(r" *\\\n *|\n +(?=[-\[])", " ", "".join(fenced))
    spans = re.findall(r"`(coastline\s[^`]+)`", _BLOCK.sub("", PAGES[page]))
    found = (*_COMMAND.findall(joined), *spans)
    return [" ".join(command.partition(" #")[0].split()) for command in found]


def words(command):
    return shlex.split(command)[1:]


def for_checkout(source):
    """A checkout has `engine` where an installed user has `coastline` and `coastline.engine`."""
    return re.sub(r"\bfrom coastline(\.engine)?\b", "from engine", source)


def run_python(source, name):
    exec(compile(for_checkout(source), name, "exec"), {"__name__": "__main__"})
