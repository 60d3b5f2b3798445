"""Parse the name of a column, word by word, into what it says about the column."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...times import SECONDS
from . import words as vocabulary

BOUNDS = ("start", "end", "duration")
PARTS = ("year", "month", "day", "hour", "minute", "second", "week", "cycle")
_OF_TIME = {"time", *PARTS, "zone", "filler", "number", "unit"}
_UNITS = SECONDS | dict.fromkeys(("msec", "millis"), SECONDS["ms"])
_UNITS |= {"usec": SECONDS["us"], "μs": SECONDS["us"], "nanos": SECONDS["ns"], "sek": SECONDS["s"]}
_UNITS |= dict.fromkeys(("sekunden", "secondes", "segundos", "secondi"), SECONDS["s"])
_UNITS |= dict.fromkeys(("minuten", "minutos", "minuti", "mn"), SECONDS["min"])
_UNITS |= dict.fromkeys(("stunden", "heures", "horas"), SECONDS["h"])
_UNITS |= dict.fromkeys(("tage", "jours", "dias"), SECONDS["d"])


def _words(text: str) -> list[str]:
    """Split a name into words and numbers, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", plain)


_MEANING = {word: meaning for meaning, text in vocabulary.MEANINGS.items() for word in _words(text)}


class Name(NamedTuple):
    """A parsed column name."""

    key: str  # without case, punctuation and unit: "Start_Time (s)" gives "starttime"
    meanings: frozenset[str]  # keys of `words.MEANINGS`, or "unknown"
    stem: tuple[str, ...]  # the words that say what it is the time of, as "call" in call_time
    unit: Fraction | None  # in seconds

    def among(self, meanings: Sequence[str]) -> str | None:
        """Return the first of `meanings` that the name has, or None."""
        return next((meaning for meaning in meanings if meaning in self.meanings), None)

    @property
    def timely(self) -> bool:
        """Whether the name refers to a time or a duration, as `end` does but not `end_station`."""
        said = self.among(("time", "duration", *PARTS)) or self.unit
        bare = self.among(BOUNDS) and self.meanings <= {*BOUNDS, "filler"}
        return bool(said or bare) and not self.among(("other", "node"))

    @property
    def plain(self) -> bool:
        """Whether the name refers only to a time or a duration, as `end_time` does."""
        return self.timely and self.meanings <= {*_OF_TIME, *BOUNDS}


def _meanings(word: str) -> list[str]:
    """Return the meanings of a word, of its root, or of each half of a compound like "endzeit"."""
    for root in (word, re.sub("(s|ing|ed)$", "", word), re.sub("[ds]$", "", word)):
        if root in _MEANING and (root == word or len(root) > 2):
            return [_MEANING[root]]
    halves = [(_MEANING.get(word[:k]), _MEANING.get(word[k:]), k) for k in range(1, len(word))]
    for first, last, _ in halves:
        if (
            first
            and last
            and {first, last} & {"time", "duration"}
            and "filler" not in (first, last)
        ):
            return [first, last] if len(word) > 3 else ["unknown"]
    for _, last, k in halves:
        if last in ("time", "duration") and len(word[k:].encode()) > 3:
            return ["unknown", last]
    return ["unknown"]


def _unit(text: str, words: list[str]) -> Fraction | None:
    """Return the unit that the last word names, in seconds, or None.

    Some words need context: "hours" is a unit but "hour" is a part of a time, "m" may be metres,
    and "min" may be a minimum.
    """
    if not words or words[-1] not in _UNITS or re.search(r"/|\bper\b", text.replace("_", " ")):
        return None
    *before, last = words
    if before and text.rstrip()[-1] in ")]" and last != "m":
        return _UNITS[last]
    if len(last) < 2 or last == "min":
        about_time = any({"time", "length", *BOUNDS} & {*_meanings(word)} for word in before)
        return _UNITS[last] if about_time else None
    singular = last in _MEANING or (last in vocabulary.WEAK_PARTS and not before)
    return None if singular else _UNITS[last]


def _weak_part(text: str, words: list[str], parts: frozenset[str]) -> str | None:
    """Return the part of a date that an ambiguous word such as "min" stands for, or None. `parts`
    are the parts of a date that the table's other columns name."""
    *before, last = words or [""]
    if any(_MEANING.get(word) not in ("start", "end") for word in before) or text.endswith(
        (")", "]")
    ):
        return None
    sure = (last not in _UNITS or "hour" in parts) if before else bool(parts)
    return vocabulary.WEAK_PARTS.get(last) if sure else None


@functools.lru_cache(1 << 14)
def read_name(text: str, parts: frozenset[str] = frozenset()) -> Name:
    """Parse one name. `parts` are the parts of a date that the table's other columns name."""
    text = text[:100]
    words = _words(text)
    if part := _weak_part(text, words, parts):
        return read_name(" ".join([*words[:-1], part]))._replace(key="".join(words))
    if unit := _unit(text, words):
        words = words[: -2 if words[-2:-1] == ["in"] and len(words) > 2 else -1]
    key = "".join(words)
    words = [key] if key in _MEANING else words  # as for check_in
    found = [(word, meaning) for word in words for meaning in _meanings(word)]
    meanings = {meaning for _, meaning in found}
    if len(words) > 1 and words[-1] == "at":  # as in seen_at
        meanings.add("time")
    if words[:1] == ["times"] and "unknown" in meanings:  # a count, as in times_seen
        meanings.add("other")
    if "length" in meanings and (unit or "meeting" in meanings):
        meanings.add("duration")
    if {"time", "day"} <= meanings or {"hour", "day"} <= meanings:  # the time of day
        meanings.remove("day")
    if {"day", "week"} <= meanings or {"week", "year"} <= meanings:
        meanings = meanings - {"day", "week", "year"} | {"cycle"}
    if "day" in meanings:  # of the month, or of the year
        meanings -= {"month", "year"}
    stem = tuple(m if m in BOUNDS else w for w, m in found if m not in _OF_TIME)
    return Name(key, frozenset(meanings), stem, unit)


def read_names(header: Sequence[Any]) -> list[Name]:
    """Parse a header. Some names, such as "min", have a meaning only beside certain others."""
    texts = ["" if name is None else str(name) for name in header]
    names = list(map(read_name, texts))
    if parts := frozenset(part for name in names if name.plain and (part := name.among(PARTS))):
        names = [read_name(text, parts) for text in texts]
    extra = {"b": "start", "e": "end"} if {"b", "e"} <= {name.key for name in names} else {}
    return [read_name(extra[n.key])._replace(key=n.key) if n.key in extra else n for n in names]


_PAIRS = re.findall(r"(\w+)/(\w+)", vocabulary.NODE_PAIRS)
_AFFIXES = [("", "id"), ("", "node"), ("", "nodeid"), ("node", ""), ("id", ""), ("", "name")]
_PREFIXES = ("source", "src", "sender", "caller")  # as in source_user and target_user
_PLAIN_PAIRS = _PAIRS + [(f"{word}1", f"{word}2") for word in vocabulary.NODE_WORDS.split()]
_AFFIXED_PAIRS = [(f"{word}a", f"{word}b") for word in vocabulary.NODE_WORDS.split()] + [
    (f"{before}{u}{after}", f"{before}{v}{after}") for before, after in _AFFIXES for u, v in _PAIRS
]
_LAST_PAIRS = [("node", "place"), ("a", "b"), ("first", "second")]


def node_pairs(names: Sequence[Name]) -> list[tuple[str, str]]:
    """Return the keys of the pairs of names, such as src and dst, that most clearly name the two
    nodes. More than one pair means that the header is ambiguous."""
    keys = {name.key for name in names}
    ours = [name.key for name in names if not name.timely]
    prefixed = [
        (k, v + k[len(u) :]) for u, v in _PAIRS if u in _PREFIXES for k in ours if k.startswith(u)
    ]
    for tier in (_PLAIN_PAIRS, _AFFIXED_PAIRS, prefixed, _LAST_PAIRS):
        pairs: list[tuple[str, str]] = []
        for u, v in tier:
            if u in keys and v in keys and not any(u in pair or v in pair for pair in pairs):
                pairs.append((u, v))
        if pairs:
            return pairs
    return []


def twins(names: Sequence[Name]) -> list[tuple[int, int]]:
    """Return the index pairs of names that differ only like h1 and h2, or badge_a and badge_b."""
    at = {name.key: c for c, name in enumerate(names) if len(name.key) > 1}
    marks = [("1", "2"), ("a", "b"), ("i", "j")]
    others = ((c, key[:-1] + two) for key, c in at.items() for one, two in marks if key[-1] == one)
    return [(c, at[other]) for c, other in others if other in at]
