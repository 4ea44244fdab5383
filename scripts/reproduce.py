"""Set each paper's figures beside ours, over 20 seeds. Writes docs/papers.md and the app's copy.

python -m scripts.reproduce [PAPER ...] [--column as-published|default|none]

Each column takes about half an hour. Papers and columns that are not named keep their figures.
"""

import argparse
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from engine.studies.papers import HEADINGS, Finding, Paper, Reproduced, Row, read_reproduced
from scripts.paper_cases import PAPERS, SEEDS, Case

ROOT = Path(__file__).parent.parent
FIGURES = ROOT / "assets" / "reproduced.json"
PAGE = ROOT / "docs" / "papers.md"
COLUMNS = {"both": ("as_published", "default"), "as-published": ("as_published",)}
COLUMNS |= {"default": ("default",), "none": ()}
INTRODUCTION = (
    "“As published here” is each paper's method on our model, with every departure undone that can "
    f"be. Searches show the median and range over {len(SEEDS)} seeds. Missing inputs were inferred "
    "from each paper's baseline alone, never from its optimized results. Where inputs are "
    "missing, a lower energy than the paper's is no gain over it."
)


def rows(cases: Iterable[Case], kept: Iterable[Row], columns: Collection[str]) -> Iterator[Row]:
    """With these columns computed anew, and the others as they were."""
    before = {row.case: row for row in kept}
    found: dict[str, list[Finding | None]] = {column: [] for column in COLUMNS["both"]}
    for case in cases:
        for column, above in found.items():
            if column in columns:
                above.append(case.find(column == "as_published", above))
                print(f"  {case.name}, {column}: {above[-1] and above[-1].value}", flush=True)
            else:
                above.append(getattr(before.get(case.name), column, None))
        ours = {column: findings[-1] for column, findings in found.items()}
        yield Row(case=case.name, published=case.published, why=case.why, run=case.run, **ours)


def _cell(found: Finding | None) -> str:
    return f"{found.value} ({found.details})".removesuffix(" ()") if found else ""


def markdown(figures: Reproduced) -> str:
    text = (
        f"# Published against reproduced\n\n{figures.introduction}\n\n"
        "What does not search has no departures, and stands under our default alone. "
        "[Methods](methods.md#the-papers-as-published) lists what is undone. On the dashboard's "
        "Papers page, one click runs a case with its first seed; on the command line, add "
        "`--as-published`. `make reproduce` writes this page, and "
        '`ARGS="Milan --column as-published"` limits it to one paper and one column.\n'
    )
    for paper in figures.papers:
        text += f"\n## {paper.name}\n\n{paper.source}.\n\n{paper.remark}".rstrip() + "\n\n"
        cells = [
            (row.case, row.published, _cell(row.as_published), _cell(row.default), row.why)
            for row in paper.rows
        ]
        for line in (HEADINGS, ["---"] * len(HEADINGS), *cells):
            text += f"| {' | '.join(line)} |\n"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=", ".join(PAPERS))
    parser.add_argument("--column", choices=COLUMNS, default="both", help="none rewrites the words")
    args = parser.parse_args()
    if unknown := set(args.papers) - set(PAPERS):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(PAPERS)}")
    papers = {p.name: p for p in read_reproduced(FIGURES.read_text(encoding="utf-8")).papers}
    for name in args.papers or PAPERS:
        print(name, flush=True)
        source, cases, remark = PAPERS[name]
        fresh = rows(cases(), papers[name].rows if name in papers else (), COLUMNS[args.column])
        papers[name] = Paper(name=name, source=source, remark=remark, rows=tuple(fresh))
        # Written after each paper, so that an interrupted run loses little.
        figures = Reproduced(introduction=INTRODUCTION, papers=tuple(papers.values()))
        PAGE.write_text(markdown(figures), encoding="utf-8")
        FIGURES.write_text(figures.model_dump_json() + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
