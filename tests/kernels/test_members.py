import numpy as np
import pytest

from mlcliq.kernels.cliques.members import BIT_WORDS, FEW, sort_members


@pytest.mark.small
@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("spread", [400, 5000, 64 * BIT_WORDS, 64 * BIT_WORDS + 1, 2**31 - 100])
def test_members_are_sorted_however_many_and_far_apart(spread, repeats):
    random = np.random.default_rng(spread)
    cliques = [[]]
    for size in (2, FEW, FEW + 1, 64, 65, 300):
        inner = 1 + random.choice(spread - 2, size - 2, replace=repeats)
        cliques.append((99 + random.permutation([0, spread - 1, *inner])).tolist())
    offsets = np.cumsum([0, *map(len, cliques)])
    members = np.array([node for clique in cliques for node in clique], np.int32)
    sort_members(offsets, members, np.full(BIT_WORDS, 2**64 - 1, np.uint64))
    assert members.tolist() == [node for clique in cliques for node in sorted(clique)]
