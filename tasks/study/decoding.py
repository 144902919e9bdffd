"""Bytes to UTF-8, for text inputs and the study file."""

import codecs
import re

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In Western text an accented letter stands among plain ones. Other scripts and code pages, read as
# Windows-1252, give runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[^\x00-\x7f]{5}|Ã[\x80-\xbf]|[a-z][^\x00-\x7fÀ-ÿœ’´–—\xa0\xad·][a-z]|[a-z][À-Þ][a-z]|[„‚‡†ˆ‰ƒ][a-z]"
)


def to_utf8(data: bytes, name: str, encoding: str | None, remedy: str) -> tuple[bytes, str]:
    """Return the text as UTF-8 without a byte-order mark, and the encoding that it had."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:4096])
    if known is None and data.isascii():
        return data, "utf-8"
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = data.count(b"\n", 0, start) + 1
        if known:
            raise InputError(f"{name}, row {line}: the text is not valid {known}. {remedy}") from None
        text, known = data.decode("cp1252", errors="replace"), "windows-1252"
        if "\ufffd" in text or _NOT_WESTERN.search(text):
            raise InputError(
                f"{name}, row {line}: the text is not UTF-8, and its code page cannot be told. {remedy}"
            ) from None
    return text.lstrip("\ufeff").encode(), known or "utf-8"


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
