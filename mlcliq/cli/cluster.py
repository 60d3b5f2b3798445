"""Connect to the Dask cluster that `--scheduler` names."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, require


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """Yield a Dask client for the scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        distributed.comm.get_address_host_port(address)
    except ValueError as error:
        raise InputError(f"--scheduler {address} is not a valid address: {error}") from error
    # Silence the client's traceback for each lost connection: the command prints a one-line error.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with distributed.Client(address, set_as_default=False) as client:
            yield client
    except distributed.KilledWorker as error:
        raise ConnectionError("workers keep dying on one task: do they lack memory?") from error
    finally:
        log.setLevel(level)
