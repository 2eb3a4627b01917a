"""The values of the wildcard k: a size, or a range of sizes where one would not be worth a job."""

from math import ceil

_WORTH_A_JOB = 10**6  # scored observations times sizes, which take a few seconds to compare


def size_groups(members: int, observations: int, is_finest: bool) -> list[str]:
    jobs = members if is_finest else max(ceil(observations * (members - 1) / _WORTH_A_JOB), 1)
    width = max(ceil((members - 1) / jobs), 1)
    ranges = ((k, min(k + width - 1, members)) for k in range(2, members + 1, width))
    return [f"{first}-{last}" if first < last else str(first) for first, last in ranges]


def sizes_in(group: str) -> range:
    first, _, last = group.partition("-")
    return range(int(first), int(last or first) + 1)
