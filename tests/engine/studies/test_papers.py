from pathlib import Path

from engine import METHODS
from engine.studies.papers import Finding, read_reproduced, scenario_of
from scripts import reproduce
from scripts.paper_cases import PAPERS, Case

STORED = Path(__file__).parents[2] / "stored" / "v2"


def read(path):
    return read_reproduced(path.read_text(encoding="utf-8"))


def test_both_versions_open_with_the_same_default_figures():
    old, new = (read(STORED / f"reproduced-{version}.json").papers[0] for version in (1, 2))
    assert old.rows[2].default == Finding(value="35.30%", spread="34.51 to 35.76")
    assert [row.default for row in old.rows] == [row.default for row in new.rows]
    assert (old.rows[2].as_published, new.rows[2].as_published.value) == (None, "36.08%")


def test_the_stored_figures_are_whole_and_the_manual_shows_them():
    figures = read(reproduce.FIGURES)
    assert reproduce.PAGE.read_text(encoding="utf-8") == reproduce.markdown(figures)
    for paper in figures.papers:
        cases = PAPERS[paper.name][1]()
        assert [(row.case, row.run) for row in paper.rows] == [(c.name, c.run) for c in cases]
        for row in paper.rows:
            assert row.default
            if row.run:
                assert bool(row.as_published) == bool(METHODS[scenario_of(row.run).method].parts)


def test_one_column_is_computed_and_the_other_kept():
    def rows(value, kept, *columns):
        case = Case("Energy", "1", "", lambda published, _: Finding(value=f"{value} {published}"))
        return list(reproduce.rows([case], kept, columns))

    (row,) = rows("new", rows("old", [], "as_published", "default"), "as_published")
    assert (row.as_published.value, row.default.value) == ("new True", "old False")
