"""The headings of a table that has a hierarchy's keys, which the user names, beside columns of its own."""

from collections.abc import Iterable


def distinct(names: Iterable[str]) -> list[str]:
    """Of two equal names the later gains an underscore. New columns go last, so no released one changes its name."""
    names, headings = list(names), list[str]()
    for name in names:
        heading = name
        while heading in headings or (heading != name and heading in names):
            heading += "_"
        headings.append(heading)
    return headings


def own_columns(headings: Iterable[str], keys: int) -> dict[str, str]:
    """The usual name of each heading that is no key's. So many `keys` follow the column `level`."""
    headings = list(headings)
    first = headings.index("level") + 1 if "level" in headings else len(headings)
    return {heading: heading.rstrip("_") for heading in headings[:first] + headings[first + keys :]}
