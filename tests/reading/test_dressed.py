"""However a stream is dressed as a table, it is read right, or refused with advice that works."""

from collections import Counter

import pytest
from dresses import dress, outcome


@pytest.mark.parametrize("first", [0, 100])
def test_a_dressed_stream_is_read_right_or_refused(first):
    outcomes = {seed: outcome(dress(seed)) for seed in range(first, first + 100)}
    counts = Counter(kind for kind, _ in outcomes.values())
    print(counts)
    assert {seed: said for seed, (kind, said) in outcomes.items() if kind == "wrong"} == {}
    assert counts["read"] >= 88
