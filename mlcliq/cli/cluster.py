"""`--scheduler`."""

import logging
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
        distributed.comm.get_address_host_port(address)
    except ValueError as error:
        raise InputError(f"--scheduler {address} is no address: {error}") from error
    # The client logs a traceback for each connection that it loses. The command has a line on that.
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
