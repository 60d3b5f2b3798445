"""What a search must find, in a form that the baseline prints too."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

import mlcliq

from .workloads import digest


class Answer(NamedTuple):
    m: int
    d: int
    alpha: int
    q: int
    digest: str

    @classmethod
    def of(cls, fields: dict[str, Any]) -> "Answer":
        return cls(*(int(fields[name]) for name in cls._fields[:4]), fields["digest"])


def expected() -> dict[str, Answer]:
    """The right answers for the named workloads."""
    with open(Path(__file__).with_name("expected.csv")) as table:
        return {row["name"]: Answer.of(row) for row in csv.DictReader(table)}


def answer_of(stream: mlcliq.LinkStream, **options: Any) -> Answer:
    """List the cliques of a stream with whole-number nodes and times, and sum them up."""
    cliques = largest = checksum = 0
    for batch in mlcliq.iter_cliques(stream, **options):
        checksum += digest(batch.start, batch.end, batch.offsets, batch.labels[batch.members])
        cliques, largest = cliques + len(batch), max(largest, int(batch.sizes.max()))
    return Answer(len(stream), stream.max_degree, cliques, largest, f"{checksum % 2**64:016x}")
