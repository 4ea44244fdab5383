"""What a reader finds in each kind of report."""

import io

import openpyxl
import pptx
import pypdf

from engine.wording import amount


def pdf_pages(data):
    pages = pypdf.PdfReader(io.BytesIO(data)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def shapes_of(data):
    return [shape for slide in pptx.Presentation(io.BytesIO(data)).slides for shape in slide.shapes]


def slides_text(data):
    texts = []
    for shape in shapes_of(data):
        if shape.has_text_frame:
            texts.append(shape.text_frame.text)
        elif shape.has_table:
            texts += [cell.text for row in shape.table.rows for cell in row.cells]
    return " ".join(" ".join(texts).split())


def sheets_of(data):
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    return {sheet.title: sheet for sheet in book}


def ladder_lines(workbook):
    """The workbook's ladder as the other reports show it, once its rungs are seen to add up."""
    _, *rows = sheets_of(workbook)["Ladder"].values
    start, *steps, plan, saved = (row[1:4] for row in rows)
    for first, last, total, *changes in zip(start, plan, saved, *steps, strict=True):
        assert abs(first + sum(changes) - last) <= 1e-9 * abs(first)
        assert abs(total + sum(changes)) <= 1e-9 * abs(first)
    return [(row[0], " ".join(map(amount, row[1:4]))) for row in rows]
