"""`--scheduler`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, require


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A Dask client of the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {address} is no address: {error}") from error
    with client:
        yield client
