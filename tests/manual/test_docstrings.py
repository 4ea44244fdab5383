"""Every example in a docstring of the engine gives what it shows."""

import doctest
from importlib import import_module

import pytest

from tests.manual.reading import for_checkout
from tests.support import ROOT

MODULES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in ROOT.glob("engine/**/*.py")
    if ">>> " in path.read_text()
)


@pytest.mark.parametrize("module", MODULES)
def test_a_modules_examples_hold(module, users_folder):
    runner = doctest.DocTestRunner()
    for docstring in doctest.DocTestFinder().find(import_module(module)):
        for example in docstring.examples:
            assert not example.source.startswith("from engine"), "write `from coastline`"
            example.source = for_checkout(example.source)
        runner.run(docstring)
    assert runner.tries and not runner.failures
