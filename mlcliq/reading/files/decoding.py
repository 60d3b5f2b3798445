"""Encodings and line ends: cut a stream into chunks of whole lines, and decode node labels.

A chunk is in UTF-8 or in an unknown code page, where separators and numbers are still ASCII. So
only labels have to be decoded, and that is put off until all of them have been collected.
"""

import codecs
import re
from collections.abc import Iterator

from ...errors import InputError
from ...system.notices import doubt, option
from ...times import Locator
from ..parser_state import ParserState
from ..values.packed_text import SPARE, show
from .streams import Stream

SAMPLE = 1 << 20  # bytes in the first chunk, from which the layout is found
CHUNK = 1 << 21
MAX_LINE = 1 << 22
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Signs that text decoded as Windows-1252 is really in another code page: undefined bytes, symbols
# inside words, long runs of accented letters, or a capital after a small letter.
_NOT_WESTERN = re.compile(
    "[\ufffd\u0192\u02c6\u02dc\u201a\u2020\u2021\u2030\xa4\xa6\xa8\xac\xaf\xb8\xb6]"
    "|[\xc0-\xff]{4}|(?<![a-zA-Z\xc0-\xff])[\xc0-\xff]{2,}(?![a-zA-Z\xc0-\xff])"
    "|[a-z][\xc0-\xde\u0160\u017d\u0152\u0178]"
    "|[\xa2\xa3\xa5\xa7\xa9\xb1-\xb3\xb9\xbc-\xbe\xd7\xf7\u201e\u2026][a-zA-Z\xc0-\xff]"
    "|[a-zA-Z\xc0-\xff][\xa1\xa3\xa5\xb1\xb3\xb9\xbc-\xbf\xd7\xf7]|[\xa1-\xbf]{2}"
)


def _unicode_encoding(head: bytes) -> str | None:
    """Return the Unicode encoding that a byte order mark or zero bytes show, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\0" in head:  # UTF-16 and UTF-32 put zero bytes beside each ASCII character
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = head[: len(head) // 4 * 4].decode(encoding, "replace")
            if "\0" not in text and 3 * len(re.findall("[ -~\t\r\n]", text)) > len(text):
                return encoding
    return None


def wide_encoding(stream: Stream) -> str | None:
    """Return the stream's encoding if it is UTF-16 or UTF-32, and otherwise None."""
    encoding = None if stream.decoded else _unicode_encoding(stream.peek(1024))
    return None if encoding == "utf-8" else encoding


def decoded_top(stream: Stream, size: int) -> bytes:
    """Peek at the first bytes, converted from UTF-16 or UTF-32 and without a byte order mark."""
    top = stream.peek(size)
    if encoding := wide_encoding(stream):
        top = top.decode(encoding, "ignore").encode()
    return top.removeprefix(codecs.BOM_UTF8)


def decoded_reads(stream: Stream, encoding: str | None) -> Iterator[bytes]:
    """Yield the stream's bytes read by read, converted to UTF-8 if the encoding is known."""
    head = stream.peek(SAMPLE)[:1024]
    encoding = None if stream.decoded else _unicode_encoding(head) or encoding
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    size, lines = SAMPLE, 1
    while True:
        data, size = stream.read(size), CHUNK
        if decoder is None:
            yield data
        else:
            try:
                text = decoder.decode(data, final=not data)
                yield text.encode()
            except UnicodeError as error:
                lines += data.count(b"\n", 0, getattr(error, "start", 0))
                raise InputError(
                    f"{stream.name}, near line {lines}: the text is not valid {encoding}"
                ) from None
            lines += text.count("\n")
        if not data:
            return


class LongLineError(Exception):
    """The next line exceeds `MAX_LINE`. The consumer of the chunks adds the line number."""


class Chunks:
    """Iterates over chunks of whole lines, each padded with `SPARE` zero bytes."""

    def __init__(self, stream: Stream, encoding: str | None) -> None:
        self._reads = decoded_reads(stream, encoding)
        self._stream = stream
        self.unterminated = False  # whether the last line had no line end

    def __iter__(self) -> Iterator[bytes]:
        rest, first = b"", True
        for data in self._reads:
            if first:
                self._refuse_binary(data[:4096])
            # A final CR is held back, since its LF may come with the next read.
            cut = data.rfind(b"\n") + 1
            cut = max(cut, data.rfind(b"\r", cut, len(data) - 1) + 1)
            if first and len(data) < SAMPLE // 4 and not self._stream.may_block:
                cut = 0  # this is the whole file, so keep all of it in the first chunk
            first = False
            if cut:
                yield b"".join((rest, memoryview(data)[:cut], bytes(SPARE)))
                rest = b""
            rest += data[cut:]
            if len(rest) > MAX_LINE:
                raise LongLineError
        if rest:
            self.unterminated = not rest.endswith((b"\n", b"\r"))
            yield rest + b"\n" * self.unterminated + bytes(SPARE)

    def with_pauses(self, chunks: Iterator[bytes]) -> Iterator[bytes | None]:
        """Yield the remaining `chunks`, with None before any whose read may block."""
        while True:
            if self._stream.may_block:
                yield None
            if (chunk := next(chunks, None)) is None:
                return
            yield chunk

    def _refuse_binary(self, head: bytes) -> None:
        if len(re.findall(rb"[\0-\x08\x0e-\x19\x1c-\x1f]", head)) * 25 > len(head):
            raise InputError(f"{self._stream.name} is a binary file, not a text table")


def decode_names(packed: bytes, locate: Locator, parser_state: ParserState) -> list[str]:
    """Decode packed names as UTF-8, falling back on Windows-1252 with a warning.

    Raises `InputError` for a name that is not plausible Western European text in Windows-1252.
    """
    try:
        return packed.decode().split("\0")[:-1]
    except UnicodeDecodeError:
        pass
    names, example = [], None
    for code, raw in enumerate(packed.split(b"\0")[:-1]):
        try:
            names.append(raw.decode())
        except UnicodeDecodeError:
            names.append(raw.decode("cp1252", "replace"))
            example = code if example is None else example
            if _NOT_WESTERN.search(names[-1]):
                raise InputError(
                    f"{locate(code)}: the name {show(raw)} is neither UTF-8 nor Western European "
                    f"text: name its code page with {option('encoding')}, such as cp1250, cp1251, "
                    "shift_jis or mac_roman, or save the file as UTF-8"
                ) from None
    assert example is not None
    if parser_state.is_new("encoding"):
        doubt(
            f"{locate(example)} is not UTF-8, so it is read as Windows-1252, which gives "
            f"{show(names[example])}: give {option('encoding', 'cp1252')} to confirm it, or name "
            "another encoding"
        )
    return names
