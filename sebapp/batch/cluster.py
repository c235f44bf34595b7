"""Tasks side by side on a dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from sebapp.errors import SebappError

T = TypeVar("T")
_CONNECT_SECONDS = 10


def share_out(
    tasks: Sequence[Callable[[], T]], address: str
) -> Iterator[tuple[int, T | SebappError]]:
    """Each task's position and result, as it ends. One whose worker dies is run again."""
    from distributed import Client, as_completed

    try:
        if not address.strip():  # dask would start a cluster of its own
            raise ValueError("the address is empty")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SebappError(
            f"No dask scheduler answers at {address!r}: {error}. Give the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        futures = {client.submit(task, pure=False): n for n, task in enumerate(tasks)}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except SebappError as error:
                result = error
            except Exception as error:
                result = SebappError(
                    f"The cluster could not run it: {error!r:.300}. Check that the workers have "
                    "sebapp, and 1.5 GB of memory for each of their threads; then run again."
                )
            yield futures[future], result


def not_shared(path: object) -> SebappError:
    return SebappError(
        f"A worker wrote {path}, but it is not here. Give an --out that the workers share with "
        "this machine."
    )
