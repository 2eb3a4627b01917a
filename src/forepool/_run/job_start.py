"""Starts a Snakemake job. A short one would spend most of its time on imports, so it asks the fork server to run it."""

import os
import pickle
import signal
import socket
import sys
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import Any, NoReturn

SERVER = "FOREPOOL_FORK_SERVER"  # its interpreter and its address, a line each
EXPECTED_SECONDS = "expected_seconds"  # a resource of each job, from which its group's time limit follows too
_SHORT_SECONDS = 60  # Snakemake's `benchmark` sees the work of a longer job, as that stays in this process


def is_short(job: Any) -> bool:
    """A host workflow may have replaced the rule's resources."""
    return bool(job.resources.get(EXPECTED_SECONDS, inf) <= _SHORT_SECONDS)


def start_job(snakemake: Any) -> None:
    if is_short(snakemake) and (server := _connection()):
        _wait_for_fork(server, snakemake)
    from forepool._run.snakemake_job import run_job

    run_job(snakemake)


def _connection() -> socket.socket | None:
    """Nothing on a cluster, or in a conda environment of the rule's own."""
    interpreter, _, address = os.environ.get(SERVER, "").partition("\n")
    if interpreter == sys.executable:
        with suppress(OSError):
            (server := socket.socket(socket.AF_UNIX)).connect(address)
            return server
    return None


def _wait_for_fork(server: socket.socket, snakemake: Any) -> NoReturn:
    """This process ends as the fork does, so Snakemake learns of a failure or a crash."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the fork gets it too, and needs time to clear up
    status = -signal.SIGKILL.value
    with suppress(OSError, ValueError):  # the server was killed
        server.sendall(pickle.dumps((snakemake, Path.cwd(), dict(os.environ), sys.path)))
        status = int(server.recv(8))
    if status < 0:
        signal.raise_signal(-status)
    os._exit(status)
