"""Runs jobs in this process, or side by side in processes of their own.

They are new interpreters, which neither fork this one's threads nor import the caller's script again.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Self

from threadpoolctl import threadpool_limits

from forepool._errors import InputError
from forepool._run.job import Job

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SERVE = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import forepool._run.workers as w; w.serve()"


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
            return (job.run(root) for job in jobs)
        return (done.result() for done in as_completed(self.start(jobs, root)))

    def start(self, jobs: list[Job], root: Path) -> list[Future[None]]:
        """In the other processes, without waiting for them."""
        return [self._threads.submit(self._hand_over, job, root) for job in jobs]

    def _hand_over(self, job: Job, root: Path) -> None:
        try:
            if not hasattr(self._own, "process"):
                command, pipe = [sys.executable, "-P", "-c", _SERVE], subprocess.PIPE
                self._own.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | _ONE_THREAD)
                self._processes.append(self._own.process)
                _send(self._own.process.stdin, sys.path)
            _send(self._own.process.stdin, (job, root))
            error = pickle.load(self._own.process.stdout)
        except (EOFError, BrokenPipeError):
            raise OSError(f"the step {job.name} was stopped from outside, perhaps for lack of memory") from None
        if error:
            raise error


def serve() -> None:
    """A worker's loop. It ends with its parent, or with the interrupt that the terminal sends to both."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a user's model prints is no answer
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            job, root = pickle.load(sys.stdin.buffer)
            _send(answers, _error_of(job, root))


def _error_of(job: Job, root: Path) -> Exception | None:
    try:
        job.run(root)
    except (InputError, OSError) as error:
        return error
    except Exception:
        return RuntimeError(f"the step {job.name} failed.\n{traceback.format_exc()}")
    return None


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
