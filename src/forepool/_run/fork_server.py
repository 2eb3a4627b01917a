"""A process that imports the large libraries once, and runs each short job of a Snakemake run in a fork of itself."""

import atexit
import gc
import os
import pickle
import signal
import socket
import sys
import tempfile
from contextlib import ExitStack, suppress
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from forepool._garbage import collecting_seldom
from forepool._interpreters import send, start_serving
from forepool._run.job_start import SERVER, is_short

_WORTH_JOBS = 5
# None of them reads the output folder, or starts a thread that a fork would miss.
_SHARED = (
    "snakemake.iocontainers",
    "pandas",
    "pyarrow.parquet",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_svg",
    "forepool._compiled.kernel",
    "forepool._compiled.lanes",
    "forepool._run.snakemake_job",
    "forepool._studies.registry",
)


def serve_until_exit(jobs: list[Any]) -> None:
    """If enough of Snakemake's `jobs` are short. A fork is safe only on Linux."""
    if sum(map(is_short, jobs)) < _WORTH_JOBS or sys.platform != "linux" or SERVER in os.environ:
        return
    atexit.register((stack := ExitStack()).close)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:  # a socket's path may be too long
        # Only this user can enter the folder, and so hand the server a job.
        listener.bind(address := f"{stack.enter_context(tempfile.TemporaryDirectory(prefix='forepool-'))}/jobs")
        listener.listen(socket.SOMAXCONN)  # the first jobs wait here for the imports
        server = stack.enter_context(start_serving(__name__, stdout=None, pass_fds=[listener.fileno()]))
        send(server.stdin, listener.fileno())
        os.environ[SERVER] = f"{sys.executable}\n{address}"


@collecting_seldom()
def serve() -> None:
    """Until the parent has closed the input, and the jobs have ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener = socket.socket(fileno=pickle.load(sys.stdin.buffer))
    for module in _SHARED:
        with suppress(Exception):  # a job that needs it will say why
            import_module(module)
    gc.freeze()  # or a search for cycles would make each fork copy all that is shared
    _fork_for_clients(listener)


def _fork_for_clients(listener: socket.socket) -> None:
    forks: dict[socket.socket, Any] = {}
    doors: list[Any] = [listener, sys.stdin]
    while doors or forks:
        ready = wait([*doors, *forks, *(fork.sentinel for fork in forks.values())])
        for client, fork in list(forks.items()):
            if client in ready:  # it has been killed
                fork.kill()
            if client in ready or fork.sentinel in ready:
                fork.join()
                with client, suppress(OSError):
                    client.sendall(str(forks.pop(client).exitcode).encode())
        if sys.stdin in ready:
            doors = []
            listener.close()
        elif listener in ready:
            client = listener.accept()[0]
            with client.makefile("rb") as request, suppress(EOFError, pickle.UnpicklingError):  # killed as it asked
                fork = get_context("fork").Process(target=_run, args=[[listener, *forks], *pickle.load(request)])
                fork.start()
                forks[client] = fork


def _run(
    sockets: list[socket.socket], snakemake: Any, folder: Path, environment: dict[str, str], path: list[str]
) -> None:
    """As if in the client's own process."""
    from numpy import random

    from forepool._run.snakemake_job import run_job

    signal.signal(signal.SIGINT, signal.default_int_handler)
    for inherited in sockets:
        inherited.close()
    os.chdir(folder)
    os.environ.update(environment)
    sys.path[:] = path
    random.seed()  # noqa: NPY002  # or all jobs would share the draws of a user's model that has no seed
    run_job(snakemake)
