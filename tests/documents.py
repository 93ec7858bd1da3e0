"""Reading back the files that Sunrank writes."""

import io
import re
import zipfile

from pypdf import PdfReader
from python_calamine import CalamineWorkbook

AWKWARD_NAMES = ("=1+1", "<script>", "<b>&", "<r><t>x</t></r>", "@SUM(A1)")


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def cached(workbook, sheet):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    return book.get_sheet_by_name(sheet).to_python()


def beside(rows, label):
    """The cell to the right of the first label that starts so."""
    return next(row[1] for row in rows if str(row[0]).startswith(label))


def column(rows, heading):
    top = next(number for number, row in enumerate(rows) if heading in row)
    return [row[rows[top].index(heading)] for row in rows[top + 1 :]]


def with_members(workbook, pattern, replacement):
    """The workbook with a pattern replaced in its sheets' XML, where it must occur."""
    file, count = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.startswith("xl/worksheets/"):
                content, found = re.subn(pattern, replacement, content)
                count += found
            new.writestr(name, content)
    assert count
    return file.getvalue()
