"""Bytes to UTF-8, for text inputs and the study file."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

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
#: The longest of those signs, in characters: so much of a chunk is looked at again with the next.
_SIGN_LENGTH = 5
#: A byte-order mark, or the zeros of UTF-16, are sought in this many bytes.
_HEAD_BYTES = 4096


class Decoding:
    """A text of any length as chunks of UTF-8, without a byte-order mark. A chunk may end inside a line."""

    def __init__(self, chunks: Callable[[], Iterable[bytes]], name: str, encoding: str | None, remedy: str) -> None:
        """Each call of `chunks` reads the text from its start."""
        self._chunks, self._name, self._given, self._remedy = chunks, name, encoding, remedy
        self.encoding = "utf-8"
        """What the text had. It is sure once the last chunk is out, since plain ASCII does not tell."""

    def __iter__(self) -> Iterator[bytes]:
        rest = iter(self._chunks())
        head = first_bytes(rest, _HEAD_BYTES)
        chunks: Iterator[bytes] = chain([head], rest)
        marked = next((codec for mark, codec in _MARKS if head.startswith(mark)), None)
        known = marked or self._given or _unmarked_utf16(head[:_HEAD_BYTES])
        is_at_start = True
        if known is None:
            for chunk in chunks:
                if not chunk.isascii():
                    known, chunks = self._recognised(), chain([chunk], chunks)
                    break
                is_at_start = False
                yield chunk
        self.encoding = known or "utf-8"
        try:
            for text in codecs.iterdecode(chunks, self.encoding):
                yield (text.lstrip("\ufeff") if is_at_start else text).encode()
                is_at_start = False
        except UnicodeError:
            place = f"{self._name}, row {self._faulty_line(self.encoding) or 1}"
            raise InputError(f"{place}: the text is not valid {self.encoding}. {self._remedy}") from None

    def _recognised(self) -> str:
        """UTF-8 or Windows-1252, by the whole text."""
        line = self._faulty_line("utf-8")
        if line is None:
            return "utf-8"
        text = ""
        for chunk in self._chunks():
            text = text[-_SIGN_LENGTH:] + chunk.decode("cp1252", errors="replace")
            if not text.isascii() and ("\ufffd" in text or _NOT_WESTERN.search(text)):
                raise InputError(
                    f"{self._name}, row {line}: the text is not UTF-8, and its code page cannot be told. {self._remedy}"
                )
        return "windows-1252"

    def _faulty_line(self, encoding: str) -> int | None:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        try:
            for chunk in self._chunks():
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        except UnicodeError:  # UTF-16 without its byte-order mark
            return line
        return None


def to_utf8(data: bytes, name: str, encoding: str | None, remedy: str) -> tuple[bytes, str]:
    """Return the text as UTF-8 without a byte-order mark, and the encoding that it had."""
    decoding = Decoding(lambda: [data], name, encoding, remedy)
    return b"".join(decoding), decoding.encoding


def first_bytes(chunks: Iterator[bytes], least: int) -> bytes:
    """Take whole chunks until they hold `least` bytes, or there are no more."""
    taken, size = [], 0
    while size < least and (chunk := next(chunks, None)) is not None:
        taken.append(chunk)
        size += len(chunk)
    return b"".join(taken)


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
