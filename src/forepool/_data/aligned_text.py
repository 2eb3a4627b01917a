"""Columns that only spaces separate. The words of a title or a remark must not be taken for cells."""

from forepool._data.cells import kind_of
from forepool._data.number_marks import is_value

REMARKS_DROPPED = "Words after the last column are remarks, and are skipped."
_LEAST_ROWS, _MOST_UNIT_LINES, _MOST_LINES_BELOW = 4, 2, 6


def without_prose(head: list[str]) -> list[str]:
    """As many lines, but empty where they hold a title or units. Rows lose their remarks."""
    if not (found := find_columns(head)):
        prose = lines_above_a_blank(head)
        return ["\n"] * prose + head[prose:]
    header, first = found
    width = len(head[header].split())
    return ["\n"] * (first - 1) + [" ".join(line.split()[:width]) + "\n" for line in [head[header], *head[first:]]]


def find_columns(head: list[str]) -> tuple[int, int] | None:
    """The line that has a word for each column of the rows of values just below it, and the first of those rows."""
    rows = [line.split() for line in head]
    ends = range(len(rows), max(len(rows) - _MOST_LINES_BELOW - 1, 0), -1)
    first = end = next((end for end in ends if _starts_with_values(rows[end - 1])), len(rows))
    while first and (not rows[first - 1] or _starts_with_values(rows[first - 1])):
        first -= 1
    if len(body := [row for row in rows[first:end] if row]) < _LEAST_ROWS or '"' in "".join(head[first:end]):
        return None
    for header in reversed(range(max(first - 1 - _MOST_UNIT_LINES, 0), first)):
        if _is_rule(rows[header]):
            continue
        if not is_remark(rows[header]):
            break
        width = len(rows[header])
        if width == min(map(len, body)) and all(has_remark(row, width) for row in body if len(row) > width):
            return header, first
    return None


def has_remark(row: list[str], width: int) -> bool:
    """A word after a number, or a line of words. After a word among numbers, it may be the rest of a name."""
    return is_remark(row[:width]) or (is_remark(row[width : width + 1]) and not is_remark(row[width - 1 : width]))


def is_remark(words: list[str]) -> bool:
    return all(kind_of(word) == "text" and not is_value(word) for word in words if word)


def _starts_with_values(row: list[str]) -> bool:
    return len(row) > 1 and not (is_remark(row[:1]) or is_remark(row[1:2]) or _is_rule(row))


def _is_rule(row: list[str]) -> bool:
    return bool(row) and not "".join(row).strip("-=_")


def lines_above_a_blank(head: list[str]) -> int:
    """How many lines of text, and then an empty one, stand above the last lines if these have as many words each."""
    widths = [len(line.split()) for line in head]
    last = max((at for at, width in enumerate(widths) if width), default=0)
    above = next((at for at in range(last - 1, -1, -1) if widths[at] != widths[last]), -1)
    is_prose = any(widths[: above + 1]) and not any(line.lstrip()[:1].isdigit() for line in head[: above + 1])
    return above + 1 if is_prose and not widths[above] and last - above > 3 and widths[last] > 1 else 0
