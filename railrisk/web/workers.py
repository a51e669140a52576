"""Batches and screenings run in other processes, so that they never hold up a point query."""

from __future__ import annotations

import os

import anyio
import anyio.to_process
from starlette.requests import Request

from railrisk.web import jobs
from railrisk.web.limits import MAX_PENDING_BYTES
from railrisk.web.replies import UNAVAILABLE, Reply, error_reply
from railrisk.web.served import Snapshot
from railrisk.web.uploads import Upload

# At least two, so that one long job does not hold up the short ones.
PROCESSES = min(max(2, (os.cpu_count() or 1) - 1), 4)

_STOPPED = error_reply(UNAVAILABLE, "the service is stopping")


class Workers:
    def __init__(self) -> None:
        self._free = anyio.Semaphore(PROCESSES)
        self._limiter = anyio.CapacityLimiter(PROCESSES)
        self._pending_bytes = 0
        self._jobs: set[anyio.CancelScope] = set()

    def stop(self) -> None:
        for job in self._jobs:
            job.cancel()

    async def run(
        self, job: jobs.Job, upload: Upload, snapshot: Snapshot, request: Request
    ) -> Reply:
        """The job's reply. If the client hangs up first, the job is stopped."""
        if self._pending_bytes + upload.size > MAX_PENDING_BYTES:
            return error_reply(UNAVAILABLE, "too much work is waiting; try again later")
        reply, group = _STOPPED, anyio.create_task_group()
        self._pending_bytes += upload.size
        self._jobs.add(group.cancel_scope)
        try:
            async with group:
                group.start_soon(_cancel_on_hang_up, request, group.cancel_scope)
                reply = await self._in_process(job, upload, snapshot)
                group.cancel_scope.cancel()
        finally:
            self._pending_bytes -= upload.size
            self._jobs.remove(group.cancel_scope)
        return reply

    async def _in_process(self, job: jobs.Job, upload: Upload, snapshot: Snapshot) -> Reply:
        try:
            # Waiting here, not in run_sync, which would first copy the model for each job.
            async with self._free:
                return await anyio.to_process.run_sync(
                    jobs.run, job, upload, snapshot.pickled, cancellable=True, limiter=self._limiter
                )
        except (anyio.BrokenWorkerProcess, MemoryError):
            return error_reply(UNAVAILABLE, "the worker stopped, perhaps for lack of memory")
        except KeyboardInterrupt:  # it reached a worker that was still starting
            return _STOPPED


async def _cancel_on_hang_up(request: Request, scope: anyio.CancelScope) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    scope.cancel()
