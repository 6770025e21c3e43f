"""The one place where bytes become text."""

import codecs
from pathlib import Path
from typing import IO

from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.code_pages import WESTERN, detect_code_page

MAX_FILE_BYTES = 1 << 20
"""The limit for cell files, DH tables, calibration files and sample files. Tables have none."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGE = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes prove, if they prove one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise PoseBridgeError("this is a workbook or an archive, not text")
    head = head[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd) * 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def from_code_page(raw: bytes) -> str:
    """Read bytes as Windows-1252, keeping the five that it leaves undefined."""
    return codecs.charmap_decode(raw, "strict", _CODE_PAGE)[0]


def open_bytes(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except (OSError, ValueError) as error:
        raise PoseBridgeError(f"cannot read it: {getattr(error, 'strerror', error)}") from None


def require_within(size: int, limit: int) -> None:
    if size > limit:
        raise PoseBridgeError(f"the file is too large: the limit is {limit >> 20} MiB")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """Read a small file in UTF-8, UTF-16, UTF-32 or a code page, with any line ends.

    Windows-1252 stands in for a code page that cannot be told: what differs is mostly comments.
    """
    with open_bytes(path) as file:
        raw = file.read(limit + 1)
    require_within(len(raw), limit)
    encoding = marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise PoseBridgeError(f"byte {error.start} is not valid {encoding}") from None
        page = detect_code_page(raw) or WESTERN
        text = from_code_page(raw) if page == WESTERN else raw.decode(page)
    # Windows tools leave a second mark or an end-of-file character behind.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
