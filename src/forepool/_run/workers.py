"""Runs jobs in this process, or side by side in processes of their own."""

import pickle
import subprocess
import threading
import traceback
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from threadpoolctl import threadpool_limits

from forepool._errors import InputError
from forepool._garbage import collecting_seldom
from forepool._interpreters import private_pipes, send, start_serving
from forepool._run.job import Job
from forepool._run.store import Remembering


@contextmanager
def one_thread() -> Iterator[None]:
    """As in every other job, since threads would add up sums in another order."""
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own, which must be loaded to be limited

    with threadpool_limits(1):
        yield


class Workers:
    def __init__(self, count: int) -> None:
        self._count, self._threads, self._own = count, ThreadPoolExecutor(count), threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._load = Remembering()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                process.kill()

    def run(self, jobs: list[Job], root: Path) -> Iterator[None]:
        """Yields as each job ends."""
        if min(self._count, len(jobs)) <= 1:
            return (job.run(root, self._load) for job in jobs)
        return (done.result() for done in as_completed(self.start(jobs, root)))

    def start(self, jobs: list[Job], root: Path) -> list[Future[None]]:
        """In the other processes, without waiting for them."""
        return [self._threads.submit(self._hand_over, job, root) for job in jobs]

    def _hand_over(self, job: Job, root: Path) -> None:
        try:
            if not hasattr(self._own, "process"):
                self._own.process = start_serving(__name__)
                self._processes.append(self._own.process)
            send(self._own.process.stdin, (job, root))
            error = pickle.load(self._own.process.stdout)
        except (EOFError, BrokenPipeError):
            raise OSError(f"the step {job.name} was stopped from outside, perhaps for lack of memory") from None
        if error:
            raise error


@collecting_seldom()
def serve() -> None:
    """A worker's loop. It ends with its parent, or with the interrupt that the terminal sends to both."""
    requests, answers = private_pipes()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            job, root = pickle.load(requests)
            send(answers, _error_of(job, root))


def _error_of(job: Job, root: Path) -> Exception | None:
    try:
        job.run(root)
    except (InputError, OSError) as error:
        return error
    except Exception:
        return RuntimeError(f"the step {job.name} failed.\n{traceback.format_exc()}")
    return None
