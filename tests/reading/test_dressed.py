"""However a stream is dressed as a table, it is read right, or refused with advice that works."""

from collections import Counter

import pytest
from dresses import dress, outcome, said_in_full
from exports import KINDS, export


@pytest.mark.parametrize("first", [0, 100])
def test_a_dressed_stream_is_read_right_or_refused(first):
    outcomes = {seed: outcome(dress(seed)) for seed in range(first, first + 100)}
    counts = Counter(kind for kind, _ in outcomes.values())
    print(counts)
    assert {s: said for s, (kind, said) in outcomes.items() if kind in ("wrong", "warned")} == {}
    assert counts["read"] >= 88


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=[kind.__name__ for kind in KINDS])
def test_an_export_can_be_said_in_full_and_is_never_misread_without_advice(kind):
    for seed in range(kind, 12 * len(KINDS), len(KINDS)):
        right, said = said_in_full(export(seed))
        assert right, (seed, said)
        word, said = outcome(export(seed))
        assert word != "wrong", (seed, said)
