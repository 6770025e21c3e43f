"""A sheet of an .xlsx workbook, as lines of tab-separated text. No formula or macro is run."""

import io
import warnings
import zipfile
from typing import Any

from pose_bridge.errors import PoseBridgeError, quoted, suggestion

MAGIC = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 256 << 20
MAX_CELLS = 5_000_000
INSTALL = (
    "install it with 'sudo apt install python3-openpyxl' beside a ROS 2 install, or else with "
    "'pip install openpyxl'"
)
_Rows = list[list[str]]


def sheet_lines(raw: bytes, sheet: str | None = None) -> list[str]:
    """One line for each row of the named sheet, or of the only visible one with numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that openpyxl drops.
            rows = _chosen(_open(raw), sheet)
    except PoseBridgeError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, expat or openpyxl.
        raise PoseBridgeError(
            f"this is no .xlsx workbook, or is damaged: {quoted(error)}"
        ) from None
    width = max(map(len, rows), default=0)
    _require_cells(width * len(rows))
    return ["\t".join(row + [""] * (width - len(row))) + "\n" for row in rows]


def _open(raw: bytes) -> Any:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = archive.infolist()
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise PoseBridgeError("this archive is no .xlsx workbook; save it as .xlsx, .npy or CSV")
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise PoseBridgeError(f"the workbook is too large: the limit is {limit} MiB unpacked")
    try:
        import openpyxl
    except ImportError as error:
        raise PoseBridgeError(f"a workbook needs openpyxl ({error}); {INSTALL}") from None
    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)


def _chosen(book: Any, name: str | None) -> _Rows:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name:
        if name not in sheets:
            raise PoseBridgeError(f"no sheet is named {quoted(name)}; {suggestion(name, sheets)}")
        return _rows(sheets[name], 0)[0]
    found: dict[str, _Rows] = {}
    of_points: dict[str, _Rows] = {}
    cells = 0
    for title, sheet in sheets.items():
        if sheet.sheet_state == "visible":
            rows, cells = _rows(sheet, cells)
            counts = [sum(cell[-1:].isdigit() for cell in row) for row in rows]
            if (most := max(counts, default=0)) >= 3:
                (found if most > 3 else of_points)[title] = rows
    found = found or of_points
    if len(found) > 1:
        names = " and ".join(map(quoted, list(found)[:4]))
        raise PoseBridgeError(f"the sheets {names} hold numbers; name one with `key`")
    if not found:
        raise PoseBridgeError("no sheet of the workbook holds a row of numbers")
    return next(iter(found.values()))


def _rows(sheet: Any, cells: int) -> tuple[_Rows, int]:
    """The sheet's rows, and `cells` plus the number of its cells."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = []
    for values in sheet.iter_rows(values_only=True):
        _require_cells(cells := cells + max(len(values), 1))
        row = list(map(_text, values))
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows, cells


def _text(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _require_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise PoseBridgeError(f"the workbook is too large: the limit is {MAX_CELLS} cells")
