"""Encodings and line ends: a stream to chunks of whole lines, and bytes to names.

Chunks are UTF-8, or else in an unknown code page, in which separators and numbers are still
ASCII. Only the names of nodes have to be decoded, and that waits until all of them are known.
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
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Read as Windows-1252, other code pages give letters that it lacks, symbols inside words, long
# runs of accents, or a capital after a small letter.
_NOT_WESTERN = re.compile(
    "[\ufffd\u0192\u02c6\u02dc\u201a\u2020\u2021\u2030\xa4\xa6\xa8\xac\xaf\xb8\xb6]"
    "|[\xc0-\xff]{4}|(?<![a-zA-Z\xc0-\xff])[\xc0-\xff]{2,}(?![a-zA-Z\xc0-\xff])"
    "|[a-z][\xc0-\xde\u0160\u017d\u0152\u0178]"
    "|[\xa2\xa3\xa5\xa7\xa9\xb1-\xb3\xb9\xbc-\xbe\xd7\xf7\u201e\u2026][a-zA-Z\xc0-\xff]"
    "|[a-zA-Z\xc0-\xff][\xa1\xa3\xa5\xb1\xb3\xb9\xbc-\xbf\xd7\xf7]|[\xa1-\xbf]{2}"
)


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\0" in head:  # without a mark, the zeros beside ASCII characters give a wide form away
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = head[: len(head) // 4 * 4].decode(encoding, "replace")
            if "\0" not in text and 3 * len(re.findall("[ -~\t\r\n]", text)) > len(text):
                return encoding
    return None


def wide_encoding(stream: Stream) -> str | None:
    """UTF-16 or UTF-32, if the stream is in one of those."""
    encoding = None if stream.decoded else _marked_encoding(stream.peek(1024))
    return None if encoding == "utf-8" else encoding


def decoded_top(stream: Stream, size: int) -> bytes:
    """The first bytes, in UTF-8 if they are in a wider encoding, and without a byte order mark."""
    top = stream.peek(size)
    if encoding := wide_encoding(stream):
        top = top.decode(encoding, "ignore").encode()
    return top.removeprefix(codecs.BOM_UTF8)


def decoded_reads(stream: Stream, encoding: str | None) -> Iterator[bytes]:
    """Pieces of the stream, in UTF-8 if its encoding is known."""
    head = stream.peek(SAMPLE)[:1024]
    encoding = None if stream.decoded else _marked_encoding(head) or encoding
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
    """The next line is over the limit. Only the consumer of the chunks knows its number."""


class Chunks:
    """Iterates over chunks of whole lines, each followed by `SPARE` zeros."""

    def __init__(self, stream: Stream, encoding: str | None) -> None:
        self._reads = decoded_reads(stream, encoding)
        self._stream = stream
        self.unterminated = False  # whether the last line had no line end

    def __iter__(self) -> Iterator[bytes]:
        rest, first = b"", True
        for data in self._reads:
            if first:
                self._refuse_binary(data[:4096])
            # A final CR waits, since its LF may be in the next data.
            cut = data.rfind(b"\n") + 1
            cut = max(cut, data.rfind(b"\r", cut, len(data) - 1) + 1)
            if first and len(data) < SAMPLE // 4 and not self._stream.dry:
                cut = 0  # the whole file: all of it is the sample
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
        """The rest of these chunks, with None before each that may be long in coming."""
        while True:
            if self._stream.dry:
                yield None
            if (chunk := next(chunks, None)) is None:
                return
            yield chunk

    def _refuse_binary(self, head: bytes) -> None:
        if len(re.findall(rb"[\0-\x08\x0e-\x19\x1c-\x1f]", head)) * 25 > len(head):
            raise InputError(f"{self._stream.name} is a binary file, not a table of text")


def decode_names(packed: bytes, place: Locator, parser_state: ParserState) -> list[str]:
    """Packed names as UTF-8, or as Windows-1252 where they are not that and read well in it."""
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
                    f"{place(code)}: the name {show(raw)} is neither UTF-8 nor Western European "
                    f"text: name its code page with {option('encoding')}, such as cp1250, cp1251, "
                    "shift_jis or mac_roman, or save the file as UTF-8"
                ) from None
    assert example is not None
    if parser_state.is_new("encoding"):
        doubt(
            f"{place(example)} is not UTF-8: read it as Windows-1252, which gives "
            f"{show(names[example])}; give {option('encoding', 'cp1252')} to confirm it, or another"
        )
    return names
