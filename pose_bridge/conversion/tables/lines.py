"""A table's bytes as lines of text, read as they are needed."""

import codecs
import io
from collections.abc import Callable, Iterator
from typing import IO

from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files import npy, workbook
from pose_bridge.files.code_pages import WESTERN, detect_code_page, is_western
from pose_bridge.files.encoding import from_code_page, marked_encoding, require_within

MAX_LINE = 1 << 20
"""The most characters in a line."""
MAX_BINARY_BYTES = 64 << 20
"""The limit for a workbook or a .npy file, which are read whole."""
_BLOCK = 1 << 16


class Lines:
    """The lines of a text, a workbook or a .npy file. Each ends in a line feed."""

    def __init__(
        self,
        file: IO[bytes],
        encoding: str | None = None,
        on_bytes: Callable[[int], object] = lambda _: None,
        sheet: str | None = None,
    ) -> None:
        self._sheet = sheet
        self.is_workbook = False
        self._file = file
        self._stated = _checked(encoding) if encoding else None
        self._on_bytes = on_bytes
        self._utf8_seen = False
        self._count = 0
        self.code_page: str | None = None
        """The code page in which the text was read, if it is not UTF-8."""
        self._unsure_at = 0
        self._judged: list[str] = []

    @property
    def code_page_assumed(self) -> bool:
        """Whether bytes that are not UTF-8 were read as Windows-1252."""
        return self.code_page == WESTERN

    def require_sure(self) -> None:
        """Refuse a code page that could not be told. For callers that pass the text on."""
        if self._unsure_at:
            raise PoseBridgeError(
                f"line {self._unsure_at}: the text is not UTF-8, and its code page cannot be told; "
                "name it with --encoding, such as shift_jis, gbk, cp1250 or cp1252"
            )

    def __iter__(self) -> Iterator[str]:
        block = self._file.read(_BLOCK)
        if not block.startswith((workbook.MAGIC, npy.MAGIC)):
            return self._text_lines(block)
        raw = block + self._file.read(MAX_BINARY_BYTES)
        require_within(len(raw), MAX_BINARY_BYTES)
        self._on_bytes(len(raw))
        self.is_workbook = raw.startswith(workbook.MAGIC)
        if self.is_workbook:
            return iter(workbook.sheet_lines(raw, self._sheet))
        return npy.array_lines(raw)

    def _text_lines(self, block: bytes) -> Iterator[str]:
        try:
            encoding = marked_encoding(block) or self._stated
        except PoseBridgeError as error:
            raise PoseBridgeError(f"{error}; save it as CSV or .xlsx") from None
        decoder = codecs.getincrementaldecoder(encoding or "latin-1")()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        rest = ""
        while True:
            self._on_bytes(len(block))
            try:
                text = rest + newlines.decode(decoder.decode(block, not block), not block)
            except UnicodeError:
                raise self._error(f"from here on, the text is not valid {encoding}") from None
            if not block and (text := text.rstrip("\x1a")):
                text += "\n"
            *lines, rest = text.split("\n")
            if len(rest) > MAX_LINE:
                raise self._error(f"too long: the limit is {MAX_LINE} characters")
            plain = text.isascii() and "\0" not in text
            for line in lines:
                yield (line if plain else self._decoded(line, encoding, lines)) + "\n"
                self._count += 1
            if not block:
                return
            block = self._file.read(_BLOCK)

    def _decoded(self, line: str, encoding: str | None, block: list[str]) -> str:
        if "\0" in line:
            raise self._error("a NUL character; this is not a text table")
        if encoding is None and not line.isascii():
            raw = line.encode("latin-1")
            if not self.code_page:
                try:
                    line, self._utf8_seen = raw.decode(), True
                    return line.lstrip("\ufeff")
                except UnicodeDecodeError:
                    if self._utf8_seen:
                        raise self._error("not UTF-8, though the lines above it are") from None
            line = self._from_code_page(raw, block)
        return line.lstrip("\ufeff")

    def _from_code_page(self, raw: bytes, block: list[str]) -> str:
        """Decode a line. The first block that is not UTF-8 sets the code page for the rest."""
        if block is not self._judged:
            self._judged = block
            whole = "\n".join(line for line in block if not line.isascii()).encode("latin-1")
            if not self.code_page:
                page = detect_code_page(whole)
                self.code_page, sure = page or WESTERN, bool(page)
            else:
                sure = self.code_page != WESTERN or is_western(whole)
            if not sure:
                self._unsure_at = self._unsure_at or self._count + 1
        if not self.code_page or self.code_page == WESTERN:
            return from_code_page(raw)
        try:
            return raw.decode(self.code_page)
        except UnicodeDecodeError:
            raise self._error(f"not {self.code_page}, though the lines above it are") from None

    def _error(self, cause: str) -> PoseBridgeError:
        return PoseBridgeError(f"line {self._count + 1}: {cause}")


def _checked(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise PoseBridgeError(f"unknown encoding {quoted(encoding)}; try cp1250, say") from None
    return encoding
