"""The names that people give their columns."""

import re
from collections.abc import Sequence
from typing import Any

_PAIRS = re.findall(
    r"(\w+)/(\w+)",
    """u/v v/w i/j src/dst src/dest src/tgt src/trg src/target source/target source/destination
    source/dest source/dst from/to origin/destination sender/receiver sender/recipient
    caller/callee actor/recipient tail/head ego/alter""",
)
_AFFIXES = [("", "id"), ("", "node"), ("", "nodeid"), ("node", ""), ("id", ""), ("", "name")]
_PREFIXES = ("source", "src", "sender", "caller")  # as in source_user and target_user
_STEMS = re.findall(
    r"\w+", "node nodeid id vertex user userid person actor individual ind name n v"
)
_PLAIN_PAIRS = _PAIRS + [(f"{stem}1", f"{stem}2") for stem in _STEMS]
_AFFIXED_PAIRS = [(f"{stem}a", f"{stem}b") for stem in _STEMS] + [
    (f"{before}{u}{after}", f"{before}{v}{after}") for before, after in _AFFIXES for u, v in _PAIRS
]
# Plainer names come first, and win.
_TIMES = {
    "t": "t time timestamp ts datetime unixts unixtime epoch updatehistory date day",
    "start": "start begin b onset starttime begintime tstart tbegin timestart startdate startts",
    "end": "end e stop finish terminus endtime stoptime tend tstop timeend enddate endts",
    "duration": "duration dur",
}
_NO_TIMES = "weights?|w|count|value|rating|score|sign|amount|label|key|layer|id|unnamed0"
_UNIT = r"[\s_([]+(?:in[\s_])?(ns|us|ms|s|secs?|seconds|mins?|minutes|h|hours|days)[)\]]?\s*$"


def key(name: Any) -> str:
    """A name without its case, punctuation and unit: "Start_Time (s)" gives "starttime"."""
    return re.sub(r"[\W_]+", "", re.sub(_UNIT, "", str(name).casefold()))


def unit(name: Any) -> str | None:
    found = re.search(_UNIT, str(name).casefold())
    return found[1] if found else None


def names_no_time(name: Any) -> bool:
    return re.fullmatch(_NO_TIMES, key(name)) is not None


def names_date(name: Any) -> bool:
    return re.search("dat[aeu]|day$|jour|fecha|^tag$", key(name).replace("birthda", "")) is not None


def node_pairs(keys: Sequence[str]) -> list[tuple[str, str]]:
    """The plainest pairs of names for nodes. More than one means that they compete."""
    prefixed = [
        (k, v + k[len(u) :]) for u, v in _PAIRS for k in keys if u in _PREFIXES and k.startswith(u)
    ]
    for tier in (_PLAIN_PAIRS, _AFFIXED_PAIRS, prefixed, [("a", "b")]):
        pairs: list[tuple[str, str]] = []
        for u, v in tier:
            if u in keys and v in keys and not any(u in pair or v in pair for pair in pairs):
                pairs.append((u, v))
        if pairs:
            return pairs
    return []


def time_names(keys: Sequence[str]) -> dict[str, str]:
    """The plainest name for each of t, start, end and duration that has one."""
    keys = keys if "b" in keys and "e" in keys else [key for key in keys if key not in ("b", "e")]
    found = {role: [n for n in names.split() if n in keys] for role, names in _TIMES.items()}
    return {role: names[0] for role, names in found.items() if names}
