"""Every Python block and every `coastline` command in the README and the docs is run."""

import re
from importlib import import_module

import pytest

from commands import COMMANDS, main
from tests.manual.reading import PAGES, blocks, commands, commands_in_blocks, run_python, words
from tests.support import ROOT

# These never end, so only their arguments are parsed. tests/runtime starts real ones.
ENDLESS = {
    "coastline": "serve",
    "coastline serve": "serve",
    "coastline serve --host 0.0.0.0": "serve",
    "coastline serve --host 127.0.0.1 --port 8050": "serve",
    "coastline worker": "worker",
}
# A synopsis is run with all of its options, and with these in the place of its capitals.
CAPITALS = {
    "--against LOG...": "--against later.csv",
    "--with FILE": "--with limits.csv",
    "LINE": "my-line.xlsx",
    "LOG...": "recorder.csv",
    "FEED": "feed.zip",
    "NAME|FILE": "tram",
    "KEY=VALUE": "generic=tram",
    "N": "100",
}
# A block in another language would go unread.
LANGUAGES = {"", "python", "sh", "text", "csv", "json", "nginx"}

ALL_COMMANDS = sorted({command for page in PAGES for command in commands(page)})
IN_BLOCKS = {command for page in PAGES for command in commands_in_blocks(page)}
# A sentence may just name a command, or one of its flags. A block may not.
NAMED = [
    command
    for command in ALL_COMMANDS
    if re.fullmatch(r"coastline \w+( export| import)?( --[\w-]+)*", command)
    and command not in (*ENDLESS, *IN_BLOCKS)
]
PYTHON = {
    f"{page}-{number}": source
    for page in PAGES
    for number, source in enumerate(blocks(page, "python"), start=1)
}


def status_of(command):
    command = re.sub(r"[\[\]]", "", command)
    for capitals, example in CAPITALS.items():
        command = re.sub(rf"(?<= ){re.escape(capitals)}(?= |$)", example, command)
    try:
        return main(words(command))
    except SystemExit as end:
        return end.code


@pytest.mark.parametrize("name", PYTHON)
def test_a_python_block_runs_and_prints_what_it_shows(name, users_folder, capsys):
    """A comment after `print` shows that line's output."""
    source = PYTHON[name]
    # That page is about the checkout's own code.
    assert "from engine" not in source or name.startswith("architecture.md")
    run_python(source, name)
    printed = capsys.readouterr().out.splitlines()
    shown = re.findall(r"^print\(.*\)  # (.*)$", source, re.MULTILINE)
    assert [line for line in printed if line in shown] == shown, printed


@pytest.mark.parametrize("command", [c for c in ALL_COMMANDS if c not in (*NAMED, *ENDLESS)])
def test_a_command_ends_well(command, users_folder, request, capsys):
    if words(command)[0] == "workspace":
        request.getfixturevalue("saved_railway")
    before = set(users_folder.iterdir())
    assert status_of(command) == 0, capsys.readouterr().err
    written = set(users_folder.iterdir()) - before
    assert capsys.readouterr().out or written
    assert all(path.stat().st_size for path in written)


@pytest.mark.parametrize("command", NAMED)
def test_a_command_that_is_only_named_exists_with_its_flags(command, capsys):
    name, *rest = words(command)
    assert status_of(f"coastline {name} --help") == 0
    assert set(rest) <= set(re.findall(r"[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(("command", "name"), ENDLESS.items())
def test_an_endless_command_takes_its_arguments(command, name, monkeypatch):
    started = []
    monkeypatch.setattr(import_module(f"commands.{name}"), "run", started.append)
    assert command in ALL_COMMANDS
    assert (status_of(command), len(started)) == (0, 1)


def test_the_page_of_commands_shows_each():
    assert {words(command)[0] for command in commands("api.md")} >= set(COMMANDS)


@pytest.mark.parametrize("page", PAGES)
def test_no_block_goes_unread(page):
    assert set(re.findall(r"^ *```(.*)$", PAGES[page], re.MULTILINE)) <= LANGUAGES
    assert not any("from coastline" in text for text in blocks(page, ""))


def anchors(text):
    headings = re.findall(r"^#+ (.*)$", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    own = ROOT / page if page == "README.md" else ROOT / "docs" / page
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = own.parent / file if file else own
        assert target.exists()
        assert not anchor or anchor in anchors(target.read_text()), f"{file}#{anchor}"
