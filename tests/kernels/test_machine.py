"""The processor's instructions against plain Python, here and on a processor that lacks them."""

import json
import random
import sys

import pytest
from commands import environment, run

PROGRAM = """
import json, sys, numba, numpy as np
from mlcliq.kernels import simd
from mlcliq.kernels.bare import bare
from mlcliq.kernels.machine import extract_bits

@numba.njit
def operate(given, results):
    words, out = bare((given, results))
    a, b = simd.load(words, 0), simd.load(words, 4)
    simd.store(out, 0, simd.both(a, b))
    simd.store(out, 4, simd.either(a, b))
    simd.store(out, 8, simd.without(a, b))
    results[12], results[13] = simd.size_of(a), simd.is_empty(a)
    results[14] = extract_bits(words[0], words[4])

for words in json.loads(sys.argv[1]):
    operate(np.array(words, np.uint64), results := np.zeros(15, np.uint64))
    print(results.tolist())
"""


def operate(words):
    pairs = list(zip(words[:4], words[4:], strict=True))
    size = sum(word.bit_count() for word in words[:4])
    kept = [bit for bit, mask in zip(*map("{:064b}".format, pairs[0]), strict=True) if mask == "1"]
    return [
        *(a & b for a, b in pairs),
        *(a | b for a, b in pairs),
        *(a & ~b for a, b in pairs),
        size,
        size == 0,
        int("".join(["0", *kept]), 2),
    ]


@pytest.mark.parametrize("processor", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["host", "generic"])
def test_quads_and_extracting_bits(processor):
    draw = random.Random(0)
    edges = [0, 0, 0, 1, 2**63, 2**64 - 1]
    cases = [[draw.getrandbits(64) for _ in range(8)] for _ in range(50)]
    cases += [draw.choices(edges, k=8) for _ in range(150)]
    env = environment(**processor)
    status, out, err = run("-c", PROGRAM, json.dumps(cases), program=[sys.executable], env=env)
    assert status == 0, err
    assert list(map(json.loads, out.splitlines())) == list(map(operate, cases))
