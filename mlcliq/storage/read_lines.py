"""Reading text, CSV and jsonl files of cliques."""

import datetime
import gzip
import io
import json
import re
import zlib
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import chain, count
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading.values.nodes import sorted_codes
from ..results.arrays import CliqueArrays
from ..times import MAX_TICK, Clock, Locator, encode
from .node_spelling import from_bare_word, from_json
from .write_lines import CSV_HEADER

Row = tuple[str, str, Sequence[Any]]

_JSON = json.JSONDecoder(parse_float=Decimal)
_BARE_WORD = re.compile(r"\S+")
_NUMBER = re.compile(r"-?\d{1,400}(\.\d{1,400})?([eE][-+]?\d{1,3})?", re.ASCII)
_TIMEDELTA = re.compile(r"(-?)PT(\d{1,19})(?:\.(\d{1,9}))?S", re.ASCII)
_DATETIME = re.compile(
    r"(-?\d{4,11}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?"
    r"(?:([-+])([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?",
    re.ASCII,
)


def read_file(name: str) -> CliqueArrays:
    try:
        with open(name, "rb") as file:
            magic = file.peek(4)[:4]
            if magic == b"PAR1":
                from .parquet import read_parquet

                return read_parquet(file.read(), name)
            data = gzip.GzipFile(fileobj=file) if magic[:2] == b"\x1f\x8b" else file
            with io.TextIOWrapper(data, "utf-8-sig") as lines:
                return _read_lines(lines, name)
    except UnicodeError:
        raise InputError(f"{name} is not a file of cliques: it is not UTF-8 text") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def _read_lines(file: io.TextIOBase, name: str) -> CliqueArrays:
    head = file.readline()
    if head.startswith(('{"network-type"', "<?xml")):
        raise InputError(
            f"{name} is HIF or GEXF, which mlcliq writes for other tools and cannot read back: "
            "keep cliques as Parquet, CSV, jsonl or text"
        )
    lines: Iterable[tuple[int, str]] = enumerate(chain([head], file), 1)
    parse: Callable[[str], Row] = _json_row if head.startswith("{") else _text_row
    if head.strip() == CSV_HEADER:
        lines, parse = enumerate(file, 2), _csv_row
    # Each distinct time and node is numbered as it appears, and parsed only once.
    times: dict[str, int] = defaultdict(count().__next__)
    nodes: dict[Any, int] = defaultdict(count().__next__)
    numbers, sides, offsets, members = array("q"), array("q"), array("q", [0]), array("i")
    for number, line in lines:
        if not line or line.isspace():
            continue
        try:
            start, end, group = parse(line)
            if not 2 <= len(group) == len(set(group)):
                raise ValueError("a clique has two or more nodes, each once")
        except (ValueError, ArithmeticError, RecursionError) as error:
            cause = f"broken JSON ({error.msg})" if hasattr(error, "msg") else error
            raise InputError(f"{name}, line {number}: {cause}") from None
        numbers.append(number)
        sides.extend((times[start], times[end]))
        members.extend(map(nodes.__getitem__, group))
        offsets.append(len(members))

    def locate(time: int) -> str:
        return f"{name}, line {numbers[sides.index(time) // 2]}"

    ticks, clock = _ticks(list(times), locate)
    first, last = ticks[np.asarray(sides)].reshape(-1, 2).T
    if (last < first).any():
        raise InputError(f"{name}, line {numbers[(last < first).argmax()]}: end is before start")
    found = list(nodes)
    if parse is _text_row:
        found = [from_bare_word(word) if isinstance(word, str) else word[0] for word in found]
    codes, labels = sorted_codes(found, distinct=False)
    return CliqueArrays(
        first, last, np.array(offsets), codes[np.asarray(members)], labels, clock, False
    )


def _text_row(line: str) -> Row:
    """Split a line of the text format. A bare node stays a string; a JSON node is in a 1-tuple."""
    if not line.endswith("\n"):
        raise ValueError("the line has no end, so the file may be cut short")
    words: list[Any] = _quoted_words(line) if '"' in line or " [" in line else line.split()
    if len(words) < 4 or not isinstance(words[0], str) or not isinstance(words[1], str):
        raise ValueError("expected a start, an end and two or more nodes")
    return words[0], words[1], words[2:]


def _quoted_words(line: str) -> list[Any]:
    words: list[Any] = []
    at = 0
    while word := _BARE_WORD.search(line, at):
        if word[0][0] in '"[':
            value, at = _JSON.raw_decode(line, word.start())
            if not line[at].isspace():
                raise ValueError("a space is missing after a quoted node")
            words.append((from_json(value),))
        else:
            words.append(word[0])
            at = word.end()
    return words


def _json_row(line: str) -> Row:
    row = _JSON.decode(line)
    if not isinstance(row, dict) or not row.keys() >= {"start", "end", "nodes"}:
        raise ValueError("expected an object with a start, an end and nodes")
    return str(row["start"]), str(row["end"]), _json_nodes(row["nodes"])


def _csv_row(line: str) -> Row:
    # Only the last field is ever quoted. The csv module would refuse one of over 128 KB.
    fields = line.rstrip().split(",", 3)
    if len(fields) < 4 or fields[3][:1] != '"' or fields[3][-1] != '"':
        raise ValueError("expected a start, an end, a size and a quoted list of nodes")
    nodes = _json_nodes(_JSON.decode(fields[3][1:-1].replace('""', '"')))
    if fields[2] != str(len(nodes)):
        raise ValueError(f"size is {fields[2][:40]!r}, but there are {len(nodes)} nodes")
    return fields[0], fields[1], nodes


def _json_nodes(value: Any) -> Sequence[Any]:
    if not isinstance(value, list):
        raise ValueError("nodes is not a list")
    return value if {int, str}.issuperset(map(type, value)) else from_json(value)


def _ticks(texts: list[str], locate: Locator) -> tuple[np.ndarray, Clock]:
    """Parse times that are all of the kind of the first: numbers, datetimes or timedeltas."""
    kinds = (_NUMBER, _DATETIME, _TIMEDELTA)
    kind = next((kind for kind in kinds if texts and kind.fullmatch(texts[0])), _NUMBER)
    for i, text in enumerate(texts):
        if not kind.fullmatch(text):
            cause = "is not a time like the first" if i else "is not a time"
            raise InputError(f"{locate(i)}: {text[:40]!r} {cause}")
    if kind is _NUMBER:
        return _number_ticks(texts, locate)
    nanoseconds, offsets = [], set()
    for i, text in enumerate(texts):
        try:
            time, offset = _datetime(text) if kind is _DATETIME else (_timedelta(text), None)
        except ValueError:
            raise InputError(f"{locate(i)}: there is no date {text}") from None
        nanoseconds.append(time)
        offsets.add(offset)
        if None in offsets and len(offsets) > 1:
            raise InputError(f"{locate(i)}: some times have an offset from UTC and some have none")
    zone = None
    if None not in offsets:
        zone = datetime.timezone(datetime.timedelta(0, 0 if len(offsets) > 1 else offset or 0))
    digits = 9 if any(time % 1000 for time in nanoseconds) else 6
    while digits and max(map(abs, nanoseconds)) > MAX_TICK * 10 ** (9 - digits):
        if any(time % 10 ** (12 - digits) for time in nanoseconds):
            break
        digits -= 3
    ticks = _in_range([time // 10 ** (9 - digits) for time in nanoseconds], locate)
    return ticks, Clock("datetime" if kind is _DATETIME else "timedelta", digits, zone)


def _number_ticks(texts: list[str], locate: Locator) -> tuple[np.ndarray, Clock]:
    joined = "".join(texts).lower()
    if "e" not in joined:
        if "." not in joined:
            return _in_range(list(map(int, texts)), locate), Clock()
        parts = [text.partition(".") for text in texts]
        digits = max(len(fraction.rstrip("0")) for _, _, fraction in parts)
        ticks = [int(whole + fraction[:digits].ljust(digits, "0")) for whole, _, fraction in parts]
        if digits <= 18 and max(max(ticks), 0) - min(min(ticks), 0) <= MAX_TICK:
            return np.array(ticks, np.int64), Clock("decimal", digits)
    return encode(np.array(list(map(float, texts))), "a time", locate)


def _datetime(text: str) -> tuple[int, int | None]:
    """Return the nanoseconds since 1970, and the UTC offset in seconds or None."""
    local, fraction, sign, *fields = _DATETIME.findall(text)[0]
    offset = sum(int(field or 0) * unit for field, unit in zip(fields, (3600, 60, 1), strict=True))
    offset = -offset if sign == "-" else offset
    seconds = int(np.datetime64(local, "s").view(np.int64)) - offset
    return seconds * 10**9 + int(fraction.ljust(9, "0")), offset if sign else None


def _timedelta(text: str) -> int:
    sign, seconds, fraction = _TIMEDELTA.findall(text)[0]
    return int(sign + seconds + fraction.ljust(9, "0"))


def _in_range(ticks: list[int], locate: Locator) -> np.ndarray:
    if max(map(abs, ticks), default=0) > MAX_TICK:
        at = next(i for i, tick in enumerate(ticks) if abs(tick) > MAX_TICK)
        raise InputError(f"{locate(at)}: a time is outside the 64-bit range")
    return np.array(ticks, np.int64)
