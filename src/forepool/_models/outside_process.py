"""The process in which a user's models run, so that one that hangs or crashes costs only that fit."""

import inspect
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

import numpy as np
import psutil

from forepool._interpreters import private_pipes, send, start_serving
from forepool._own_code import importable, load
from forepool._types import Floats

Answer = Floats | str  # the forecast, or the cause of its failure


def answer_of(path: str, y: Floats, horizon: int, arguments: dict[str, Any], offered: dict[str, Any]) -> Answer:
    """The model gets those of the `offered` arguments for which it has a parameter."""
    try:
        return np.atleast_1d(np.asarray(_forecast(load(path), y, horizon, arguments, offered), float))
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        return f"{type(error).__name__}: {error}"


def _forecast(target: Any, y: Floats, horizon: int, arguments: dict[str, Any], offered: dict[str, Any]) -> Any:
    accepted = inspect.signature(target).parameters
    arguments = {name: value for name, value in offered.items() if name in accepted} | arguments
    if not inspect.isclass(target):
        return target(y, horizon, **arguments)
    model: Any = target(**arguments)
    if hasattr(model, "forecast"):  # statsforecast
        return model.forecast(y=y, h=horizon)["mean"]
    import pandas as pd

    return model.fit(pd.Series(y), fh=list(range(1, horizon + 1))).predict()


class ModelProcess:
    """It starts at the first call, and again after a fit that it did not survive. It ends with this process."""

    def __init__(self) -> None:
        self._process: Any = None
        self._turn = threading.Lock()

    def answer(self, path: str, *arguments: Any, time_limit: float) -> Answer:
        """As `answer_of`. Starting and importing do not count against the limit."""
        with self._turn:
            try:
                if self._process is None or self._process.poll() is not None:
                    self._start()
                if path not in self._paths:
                    self._paths[path] = self._call(None, _imported, path, sys.path)
                return self._call(min(time_limit, threading.TIMEOUT_MAX), answer_of, self._paths[path], *arguments)
            except Empty:
                return f"it took longer than the time_limit of {time_limit:g} seconds"
            except (EOFError, OSError):
                return "its process crashed"

    def _start(self) -> None:
        self._process, self._paths = start_serving(__name__), dict[str, str]()
        answers = self._answers = SimpleQueue[Any]()
        _listen(self._process.stdout, answers, lambda: answers.put(None))

    def _call(self, time_limit: float | None, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            send(self._process.stdin, (function, arguments))
            if (result := self._answers.get(timeout=time_limit)) is None:
                raise EOFError
        except BaseException:  # an interrupt too, or the next fit would get this one's answer
            process, self._process = self._process, None
            _kill_with_children(process.pid)
            process.wait()
            with suppress(OSError):
                process.stdin.close()
            raise
        return result


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt ends
    sys.dont_write_bytecode = True  # beside the user's file
    (pipe, answers), requests = private_pipes(), SimpleQueue[Any]()
    if hasattr(os, "register_at_fork"):  # a model's own processes must not hide its crash by holding the pipe open
        os.register_at_fork(after_in_child=answers.close)
    _listen(pipe, requests, lambda: _kill_with_children(os.getpid()))  # the parent has ended
    with suppress(BrokenPipeError):
        while True:
            function, arguments = requests.get()
            send(answers, function(*arguments))


def _imported(path: str, folders: list[str]) -> str:
    """The path under which it was imported."""
    sys.path[:] = folders
    with suppress(Exception):  # each fit then reports it
        load(path := importable(path))
    return path


def _listen(pipe: IO[bytes], messages: SimpleQueue[Any], at_end: Callable[[], None]) -> None:
    """In a thread, since not every system can wait for a pipe with a time limit."""

    def read() -> None:
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(pipe))
        at_end()

    threading.Thread(target=read, daemon=True).start()


def _kill_with_children(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        for process in [*(parent := psutil.Process(pid)).children(recursive=True), parent]:
            with suppress(psutil.Error):
                process.kill()
