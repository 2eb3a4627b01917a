"""New Python processes, and the pickled messages to and from them.

A new interpreter neither forks this one's threads nor imports the caller's script again.
"""

import os
import pickle
import subprocess
import sys
from typing import IO, Any

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def start_serving(module: str, **streams: Any) -> "subprocess.Popen[bytes]":
    """A process that finds the same modules as this one, and calls the function `serve` of `module`."""
    code = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {module} import serve; serve()"
    command = [sys.executable, "-P", "-c", code, *map(str, sys.path)]
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE} | streams
    return subprocess.Popen(command, env=os.environ | _ONE_THREAD, **streams)


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In such a process: those of its requests and its answers, out of reach of what a user's code reads and prints."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which loses no lines if the process is killed
    return requests, answers


def send(pipe: IO[bytes] | None, message: Any) -> None:
    assert pipe
    pickle.dump(message, pipe)
    pipe.flush()
