"""A Dask client as an executor that does not wait on a scheduler that may be gone."""

from __future__ import annotations

import asyncio
import dataclasses
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from bimodal._support.matrices import is_from


def is_client(executor: object) -> bool:
    return is_from("distributed", "Client", executor)


def check_connection(executor: Any) -> None:
    """Without its scheduler a client still takes tasks, but they never end."""
    if is_from("distributed.cfexecutor", "ClientExecutor", executor):
        executor = executor._client
    if not is_client(executor):
        return
    stream = executor.scheduler_comm
    if executor.status != "running" or stream is None or stream.closed():
        raise ConnectionError("the Dask client has lost its scheduler, or was closed")


class DaskExecutor:
    """Dask's own futures ask the scheduler for their results, and block; these ones do not."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._parcel: Any = None

    def submit(self, function: Callable[..., Any], order: Any, parcel: Any) -> Future[Any]:
        """The parcel must always be the same."""
        if self._parcel is None:
            # As a task, not scattered data: Dask can make it again if its worker dies.
            self._parcel = self._client.submit(dataclasses.replace, parcel, pure=False)
        task = self._client.submit(function, order, self._parcel, pure=False)
        return asyncio.run_coroutine_threadsafe(self._fetch(task), self._client.loop.asyncio_loop)

    def release(self) -> None:
        """Lets the cluster forget the parcel."""
        self._parcel = None

    async def _fetch(self, task: Any) -> Any:
        gathering = asyncio.ensure_future(self._client.gather(task, asynchronous=True))
        gathering.add_done_callback(lambda done: done.cancelled() or done.exception())
        try:
            # A client's gathers share one request, and cancelling that would fail all later ones.
            return await asyncio.shield(gathering)
        finally:
            task.release()  # which cancels it, if it has not yet run
