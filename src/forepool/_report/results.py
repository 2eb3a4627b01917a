"""A run's results, as its figures and its page read them."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import pandas as pd

from forepool._report.csv_files import CsvFile


class Results(Mapping[str, Any]):
    """A CSV file becomes a frame when it is first asked for. One with many rows a series is better read in `chunks`."""

    def __init__(self, sources: Mapping[str, Any]) -> None:
        self._sources = {name: source for name, source in sources.items() if source is not None}
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> Any:
        if not isinstance(source := self._sources[name], CsvFile):
            return source
        if name not in self._frames:
            self._frames[name] = pd.concat(source.chunks(), ignore_index=True)
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    def rows(self, name: str, most: int | None = None) -> list[dict[str, str]]:
        """Of a short table, or the first of a long one, as text. One that the run lacks has none."""
        return list(islice(self._sources.get(name, ()), most))

    def chunks(self, name: str) -> Iterator[pd.DataFrame]:
        return self._sources[name].chunks()
