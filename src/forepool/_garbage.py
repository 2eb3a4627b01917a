"""Imports and the compiler make many objects and few cycles, so Python's search for those mostly wastes its time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 100_000  # between two searches


@contextmanager
def collecting_seldom() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _NEW_OBJECTS))  # at 0, the caller has turned it off
    try:
        yield
    finally:
        gc.set_threshold(*usual)
