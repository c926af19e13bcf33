"""A file's cells, as text, whatever separates them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from strikeline_protocol.text_files import UnreadableFile

Grid = list[tuple[str, list[str]]]

_SEPARATORS = ",;\t|"
_NO_VALUE = {"NaN", "nan", "NaT", "#N/A", "<NA>"}
_MOST_UNPACKED_BYTES = 1_000_000_000


def text_grids(text: str, path: Path) -> Iterator[Grid]:
    """One for each separator that the file could have. A row comes with its place."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    for separator in [declared[1]] if declared else [each for each in _SEPARATORS if each in text] or [","]:
        reader = csv.reader(io.StringIO(text.replace("\0", "")), delimiter=separator, skipinitialspace=True)
        try:
            yield [(f"line {reader.line_num}", [_trimmed(cell) for cell in row]) for row in reader]
        except csv.Error as error:
            raise UnreadableFile(f"{path}, line {reader.line_num}: {error}") from None


def workbook_grids(data: bytes, path: Path) -> list[Grid]:
    """One for each sheet, with its name as a title, since that may be an expiry or a right."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than 1 GB")
        with warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            return [
                [(sheet.title, [sheet.title])]
                + [(f"{sheet.title}, row {n}", list(map(written, row))) for n, row in enumerate(sheet.values, 1)]
                for sheet in sheets
            ]
    except Exception as error:
        raise UnreadableFile(f"{path} cannot be read as an .xlsx workbook: {error}") from None


def written(value: object) -> str:
    """A number keeps a fourth decimal, so that its point cannot be taken for a mark of thousands."""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.4f}"
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else _trimmed(str(value))


def _trimmed(cell: str) -> str:
    """Also without what keeps a spreadsheet from reading text as a number."""
    cell = cell.strip().strip("\ufeff\u200b")
    if cell in _NO_VALUE:
        return ""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")
