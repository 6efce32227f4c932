"""Where runs happen: local processes, or a Dask cluster. Both yield results as they finish."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from itertools import islice
from typing import Any, TypeAlias

from relmoo.errors import InputError
from relmoo.experiments._run import ONE_THREAD, TIMED_OUT, Job, Outcome, execute

Finished: TypeAlias = Generator[tuple[Job, Outcome], None, None]

_DIED = "its worker process died"
_GRACE = 60


def _serve(parent: int) -> None:
    """Leave Ctrl-C and standard output to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    threading.Thread(target=watch, daemon=True).start()


class _Slot:
    """One process with one run at a time, so that a death or a hang has a known cause."""

    def __init__(self) -> None:
        self.executor: Any = None

    def start(self, job: Job, retried: bool = False) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        self.job, self.retried, self.since = job, retried, time.monotonic()
        if self.executor is None:
            self.executor = ProcessPoolExecutor(
                1, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD
            )
        try:
            return self.executor.submit(execute, job)
        except BrokenExecutor:
            self.stop()
            return self.start(job, retried)

    @property
    def overdue(self) -> bool:
        limit = self.job.time_limit
        return limit is not None and time.monotonic() - self.since > limit + _GRACE

    def stop(self) -> None:
        if self.executor is not None:
            self.executor.shutdown(wait=True, kill_workers=True)
        self.executor = None


def run_locally(jobs: Iterator[Job], workers: int) -> Finished:
    slots = [_Slot() for _ in range(workers)]
    try:
        running = {slot.start(job): slot for slot, job in zip(slots, jobs, strict=False)}
        while running:
            done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            for future in [f for f, slot in running.items() if f in done or slot.overdue]:
                slot = running.pop(future)
                job = slot.job
                try:
                    outcome = future.result() if future in done else Outcome(TIMED_OUT)
                except BrokenExecutor:
                    outcome = Outcome(_DIED)
                if outcome.error in (TIMED_OUT, _DIED):
                    slot.stop()
                # A worker may have been killed from outside, so its run gets one more chance.
                if outcome.error == _DIED and not slot.retried:
                    running[slot.start(job, retried=True)] = slot
                    continue
                if following := next(jobs, None):
                    running[slot.start(following)] = slot
                yield job, outcome
    finally:
        for slot in slots:
            slot.stop()


def run_on_cluster(jobs: Iterator[Job], address: str) -> Finished:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'relmoo[cluster]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
    with client:
        running: dict[Any, Job] = {}
        finished = as_completed(loop=client.loop)

        def top_up() -> None:
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
            for job in islice(jobs, max(room, 0)):
                future = client.submit(execute, job, pure=False)
                running[future] = job
                finished.add(future)

        top_up()
        for future in finished:
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = Outcome(_DIED)
            except Exception as error:
                raise InputError(
                    f"{address}: the cluster failed ({type(error).__name__}: {error}). "
                    "Finished runs are kept; check that its workers have relmoo, and run again"
                ) from None
            yield running.pop(future), outcome
            top_up()
