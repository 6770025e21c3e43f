"""Detect the code page of text that is not UTF-8."""

import codecs
import re

WESTERN = "cp1252"
_SAMPLE_BYTES = 1 << 14
# The bytes outside ASCII that a guess needs. A few ideographs of GBK are valid Big5, Korean and
# EUC-JP too, and the reverse.
_LEAST_BYTES = {"cp932": 6, "gb18030": 12}
_LEAST_BYTES_OF_OTHERS = 24
# Windows writes a superset of the encoding that chardet names.
_ASIAN = {
    **dict.fromkeys(("shift_jis", "shift_jis_2004", "cp932"), "cp932"),
    **dict.fromkeys(("gb2312", "gbk", "gb18030"), "gb18030"),
    **dict.fromkeys(("big5", "big5hkscs", "cp950"), "cp950"),
    **dict.fromkeys(("euc_kr", "cp949"), "cp949"),
    **dict.fromkeys(("euc_jp", "euc_jis_2004"), "euc_jp"),
}
_LETTER = rb"[\xc0-\xcf\xd1-\xd6\xd8-\xdc\xdf-\xef\xf1-\xf6\xf8-\xfc]"
_WESTERN = re.compile(
    rb"\x84[ -~\xc0-\xfc]{1,80}\x93|\x93[ -~\xc0-\xfc]{1,80}\x94"  # Quotations.
    rb"|(?<![\x80-\x9f\xa1-\xff])(?:"
    rb"(?<=[A-Za-z])%b{2}|%b{2}(?=[A-Za-z])|%b"  # Accented letters, in a word if there are two.
    rb"|(?<=[A-Za-z])[\x92\x96\x9c]|[\x85\x91-\x94\x96\x97\x99](?![@-~])"
    rb"|[\x80\xa7\xa9\xab\xae\xb0-\xb2\xb5\xb7\xba\xbb\xd7]|[\xa3\xb3](?![A-Za-z])"  # Signs.
    rb")(?![\x80-\x9f\xa1-\xff])|\xa0" % ((_LETTER,) * 3)
)
_WORD = re.compile(rb"[^\x00-\x2f\x3a-\x3f]+")  # No code page's second byte is among these.


def is_western(raw: bytes) -> bool:
    """Whether Windows-1252 makes words of the bytes: accents here and there, and a few signs."""
    return _WESTERN.sub(b"", raw).isascii()


def detect_code_page(raw: bytes) -> str | None:
    """The codec for these whole lines, or None if they leave it open."""
    if is_western(raw):
        return WESTERN
    import chardet

    words = dict.fromkeys(word for word in _WORD.findall(raw) if not word.isascii())
    sample = b"\n".join(words)[:_SAMPLE_BYTES]
    size = sum(byte > 127 for byte in sample)
    scores: dict[str, float] = {}
    for guess in chardet.detect_all(sample):
        name = _codec(guess["encoding"] or "")
        scores.setdefault(_ASIAN.get(name, name), guess["confidence"])
    best, *others = [*scores, ""]
    if best not in _ASIAN.values() or scores[best] < 1.5 * scores.get(others[0], 0.0):
        return None
    if size < _LEAST_BYTES.get(best, _LEAST_BYTES_OF_OTHERS):
        return None
    # From version 7 on, a right guess on a few words scores low. Before, only a wrong one does.
    if scores[best] < (0.04 if int(chardet.__version__.partition(".")[0]) >= 7 else 0.9):
        return None
    try:
        raw.decode(best)
    except UnicodeDecodeError:
        return None
    return best


def _codec(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        return name
