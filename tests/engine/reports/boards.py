"""What every report must keep to, whatever it reports."""

import io
import re

import pptx

from tests.reading_reports import pdf_pages, shapes_of, sheets_of, slides_text


def titles_of(deck):
    return [slide.shapes.title.text for slide in pptx.Presentation(io.BytesIO(deck)).slides]


def assert_is_for_a_board(document, deck, book):
    pages, sheets = pdf_pages(document), sheets_of(book)
    assert all(text in pages[0] for text in ("What must be done", "These figures are simulated"))
    assert not re.search("measured|published|present value", pages[0], re.IGNORECASE)
    assert not re.search("measured|use your|0 if unknown", " ".join([*pages, slides_text(deck)]))
    assert titles_of(deck).index("Appendix") <= 8
    for shape in shapes_of(deck):
        assert shape.top + shape.height <= pptx.util.Inches(7.5)
        if shape.has_chart:
            assert shape.chart.value_axis.minimum_scale <= 0
        for row in shape.table.rows if shape.has_table else ():
            assert "".join(cell.text for cell in list(row.cells)[1:]).strip("0. ")
    for name in ("Savings", "Ladder", "Cost and payback", "Lines", "One trip"):
        for row in sheets[name].values if name in sheets else ():
            figures = [cell for cell in row if isinstance(cell, int | float)]
            assert any(figures) or not figures
