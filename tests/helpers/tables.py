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
from mlcliq.reading import inputs, rows
from mlcliq.reading.files import decoding
from mlcliq.reading.options import Reading


def read_rows(data, columns=None, time_format=None, **options):
    reading = Reading.of({"columns": columns, "time_format": time_format, **options})
    return inputs.read_rows(data, reading)


def rows_from_arrays(start, end, u, v):
    return inputs.rows_from_arrays(start, end, u, v, Reading.of({}))


def listed(found):
    """`Rows` as tuples: the start, the end if there is one, and the nodes."""
    times = [t.clock.decode(t.ticks).tolist() for t in (found.start, found.end) if t]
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
def small_chunks(chunk=32, sample=64):
    """Make a short file cross every boundary that a large one does."""
    with (
        mock.patch.multiple(decoding, CHUNK=chunk, SAMPLE=sample),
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
    "bz2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"links.txt": data}),
    "tar.gz": lambda data: gzip.compress(tarred({"./links.txt": data})),
    "gzip in zip": lambda data: zipped({"links.gz": gzip.compress(data)}),
}
