"""Holds more objects than fit in memory, in a temporary file that leaves nothing behind."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from math import inf
from operator import itemgetter
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")
_IN_MEMORY = 2**26  # bytes


class Spool(Generic[Item]):
    """Only the keys stay in memory. The items come back in their order, and those of one key as they were added."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._index: list[tuple[Any, int]] = []
        self._end = 0

    def __del__(self) -> None:
        self._file.close()

    def __getstate__(self) -> tuple[list[tuple[Any, Item]]]:
        return (list(self.items()),)

    def __setstate__(self, state: tuple[list[tuple[Any, Item]]]) -> None:
        Spool.__init__(self)
        for key, item in state[0]:
            self.add(key, item)

    def __len__(self) -> int:
        return len(self._index)

    def __iter__(self) -> Iterator[Item]:
        return map(itemgetter(1), self.items())

    def add(self, key: Any, item: Item) -> None:
        self._index.append((key, self._end))
        self._file.seek(self._end)
        pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)  # a large item is not copied on the way
        self._end = self._file.tell()

    def get(self, key: Any) -> Item:
        self._file.seek(dict(self._index)[key])
        item: Item = pickle.load(self._file)
        return item

    def items(self) -> Iterator[tuple[Any, Item]]:
        self._index.sort()
        for key, offset in self._index:
            self._file.seek(offset)
            yield key, pickle.load(self._file)


def spooled(items: Iterable[Item], key: Callable[[Item], Any]) -> Spool[Item]:
    """Like `sorted`."""
    spool = Spool[Item]()
    for item in items:
        spool.add(key(item), item)
    return spool


def in_order(shards: Sequence[Iterable[Item]], key: Callable[[Item], Any]) -> list[Item] | Spool[Item]:
    """The items of all shards. Where those say that their files are small, they stay in memory, which is quicker."""
    items = chain.from_iterable(shards)
    return sorted(items, key=key) if getattr(shards, "nbytes", inf) <= _IN_MEMORY else spooled(items, key)


def batches(items: Iterable[Item], size: Callable[[Item], int], least: int) -> Iterator[list[Item]]:
    """Consecutive items whose sizes add up to `least` or just over, and then the rest."""
    batch, total = [], 0
    for item in items:
        batch.append(item)
        if (total := total + size(item)) >= least:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch
