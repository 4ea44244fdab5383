"""Find the manual's blocks and commands, and run Python that was written for an installed user."""

import re
import shlex

from tests.support import ROOT

PAGES = {path.name: path.read_text() for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^ *(?:\$ )?(?:\w+=\S+ )*(?:\S*/bin/)?(coastline(?: .*)?)$", re.MULTILINE)


def blocks(page, language):
    return [text for kind, text in _BLOCK.findall(PAGES[page]) if kind == language]


def _tidied(found):
    return [" ".join(command.partition(" #")[0].split()) for command in found]


def commands_in_blocks(page):
    """An indented line of options goes on from the line before."""
    fenced = "".join(text for kind, text in _BLOCK.findall(PAGES[page]) if kind != "python")
    return _tidied(_COMMAND.findall(re.sub(r" *\\\n *|\n +(?=[-\[])", " ", fenced)))


def commands(page):
    """Those in blocks, and those in sentences."""
    spans = re.findall(r"`(coastline\s[^`]+)`", _BLOCK.sub("", PAGES[page]))
    return commands_in_blocks(page) + _tidied(spans)


def words(command):
    return shlex.split(command)[1:]


def for_checkout(source):
    """A checkout has `engine` where an installed user has `coastline` and `coastline.engine`."""
    return re.sub(r"\bfrom coastline(\.engine)?\b", "from engine", source)


def run_python(source, name):
    exec(compile(for_checkout(source), name, "exec"), {"__name__": "__main__"})
