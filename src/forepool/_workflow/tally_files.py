"""The stored form of a forecast's tallies."""

from collections.abc import Iterable

from forepool._forecast.tally import Tally, merge
from forepool._workflow.store import File, read_records, write_records


def write_tallies(path: File, tallies: dict[str, Tally]) -> None:
    write_records(path, list(tallies.values()))


def read_tallies(paths: Iterable[File]) -> dict[str, Tally]:
    """Added up, a file at a time."""
    return merge(tally for path in paths for tally in read_records(path, Tally))
