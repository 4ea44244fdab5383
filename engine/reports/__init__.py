"""The savings of a line or a network as a PDF, slides or a workbook. None needs a browser."""

from engine.errors import InputError
from engine.reports.map.colouring import for_report
from engine.reports.statement import as_account, on_paper
from engine.reports.statement import statement as statement_of
from engine.savings import Account
from engine.savings.network import NetworkAccount
from engine.savings.yardsticks import Savings

REPORTS = {"pdf": "PDF report", "pptx": "Slides", "xlsx": "Workbook"}


def report(
    savings: Savings | Account | NetworkAccount, kind: str, with_drivers: bool = False
) -> tuple[bytes, list[str]]:
    """An account as the bytes of a file, and notices for the user. `kind` is a key of REPORTS.

    `with_drivers` adds a line's three drivers side by side, which takes some seconds.
    docs/reports.md says what the paper holds.

    >>> from coastline import load_line
    >>> from coastline.engine.reports import report
    >>> from coastline.engine.savings import Railway, account
    >>> pdf, notices = report(account(Railway(line=load_line("ankaray"))), "pdf")
    >>> pdf[:4]
    b'%PDF'
    """
    found = as_account(savings) if isinstance(savings, Savings) else savings
    # Imported late: their libraries are large, and most runs never report.
    if kind == "pdf":
        from engine.reports import pdf

        return pdf.write(on_paper(statement_of(found, True, with_drivers)), for_report(found))
    if kind == "pptx":
        from engine.reports import slides

        return slides.write(
            on_paper(statement_of(found, True, with_drivers)), for_report(found)
        ), []
    if kind == "xlsx":
        from engine.reports import workbook

        return workbook.write(found, with_drivers), []
    raise InputError(f"a report is one of {', '.join(REPORTS)}, not {kind!r}")
