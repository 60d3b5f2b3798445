"""Helpers for the tests of reading."""

import io
from contextlib import contextmanager
from unittest import mock

import pytest

from mlcliq import InputError
from mlcliq.reading import decoding, read_rows, rows


def listed(found):
    """`Rows` as tuples: the start, the end or duration if there is one, and the nodes."""
    times = [
        t.clock.decode(t.ticks).tolist() for t in (found.start, found.end, found.duration) if t
    ]
    return list(
        zip(*times, found.labels[found.u].tolist(), found.labels[found.v].tolist(), strict=True)
    )


def read(data, columns=None, time_format=None, **options):
    """The rows of `data`, where text or bytes stand for a file that holds them."""
    data = data.encode() if isinstance(data, str) else data
    data = io.BytesIO(data) if isinstance(data, bytes) else data
    return listed(read_rows(data, columns, time_format, **options))


def refusal(data, columns=None, time_format=None, **options):
    with pytest.raises(InputError) as caught:
        read(data, columns, time_format, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@contextmanager
def small_blocks(block=32, sample=64):
    """Make a short file cross every boundary that a large one does."""
    with (
        mock.patch.multiple(decoding, BLOCK=block, SAMPLE=sample),
        mock.patch.object(rows, "SLICE", 7),
    ):
        yield
