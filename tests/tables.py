"""Helpers for the tests of reading."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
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


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


PACKINGS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"links.txt": data}),
    "tar.gz": lambda data: gzip.compress(tarred({"./links.txt": data})),
    "gzip in zip": lambda data: zipped({"links.gz": gzip.compress(data)}),
}
