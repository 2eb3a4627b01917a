"""What one label of a year, half, quarter, month or week says. Days are in `cells`."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from forepool._data.cells import full_year, kind_of, month_number, without_accents

Grain = Literal["year", "half", "quarter", "month", "week", "day"]
PER_YEAR: dict[Grain, int] = {"year": 1, "half": 2, "quarter": 4, "month": 12, "week": 53, "day": 366}
Pair = Literal["month", "week", "split"]  # what the 09 of 2008-09 is

_STATUS = r"p|r|e|f|a|b|pr|rev|est|prel|prov|(?:provisional|preliminary|revised|estimated?|actuals?)"
_MARK = re.compile(
    rf"(?i)\s*(?:[*†‡#¹²³⁰⁴-⁹⁾]+|[(\[](?:[a-z]{{1,2}}|{_STATUS}|(?:note )?\d\d?|[a-z]*\d{{4}}\w*)\.?[)\]]|\s\d[)/]"
    rf"|(?:(?<=\d)|\s)(?:{_STATUS})\.?)$"
)
_LEAD = re.compile(
    r"(?i)^(?:(?:week|wk|month|quarter|year) (?:of|end|beginn|start|commenc)\w*|w/[ecb]|x(?=\d{4}))[ :]*"
)
_RANGE = re.compile(r"(.{8,}?)(?: [-\u2013] | to |/(?=\d{4}-))(.{8,})")
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_FISCAL = r"(?:fye?|gj|(?:fiscal|financial)(?: year)?) ?'?"
_SPLIT_YEAR = re.compile(rf"({_FISCAL})?(?<![\dqhmw])({_YEAR}|\d\d) ?[/-] ?({_YEAR}|\d\d)(?!\d)")
_YEARS = [
    re.compile(rf"({_FISCAL})({_YEAR}|\d\d)(?!\d)"),
    re.compile(rf"()(?:^(?:y|yr|f|cy|year) ?)?(?<!\d)({_YEAR})(?!\d)"),
    re.compile(r"()(?:'|^cy ?|(?<=[ /-])|(?<=\d[qh])|(?<=[a-z]{3}))(\d\d)$"),
    re.compile(r"()^(\d\d(?=[ /-]|[qh]\d)|\d(?=-[a-z]{3}$))"),
]
_WORDS: dict[Grain, str] = {
    "quarter": r"q|qtr|qrt|quarter|quartal|t|tri|trim|trimestre|k|kv|kvartal|kwartaal",
    "half": r"h|hy|half|half year|hj|halbjahr|s|sem|semester|semestre",
    "month": r"m|mm|month|p|period",
    "week": r"w|wk|week|cw|kw|woche|semaine|semana|uge|vecka",
}
_PARTS = {
    grain: re.compile(rf"(?:{words}) ?(\d\d?)|(\d\d?) ?(?:st|nd|rd|th|er|e|eme|o)? ?(?:{words})")
    for grain, words in _WORDS.items()
}
_ORDINALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "first": 1, "second": 2, "third": 3, "fourth": 4}
_WHOLE_YEAR = ("", "m13", "jj00", "a", "a1", "a01")  # the codes that offices give a year among its months
_ASIAN = [(r"(\d+) ?[月월]$", r" m\1"), (r"第?(\d) ?(?:季度|四半期|분기)", r" q\1"), (r"年度?|년", " ")]


class Period(NamedTuple):
    year: int | None
    grain: Grain = "year"
    part: int = 1  # within the year
    style: Literal["", "fiscal", "split", "short"] = ""  # of the year: FY20, 2020/21, or two digits
    is_named: bool = False  # a month by its name, and so one of the calendar

    def __str__(self) -> str:
        """In a spelling that `read_dates` knows."""
        return str(self.year) if self.grain == "year" else f"{self.year}{self.grain[0].upper()}{self.part}"


def bare_label(label: str) -> str:
    """Without footnote marks, codes and words like `week ending`. Of a range of days, the first."""
    label = _LEAD.sub("", label)
    for _ in range(3):
        label = _MARK.sub("", label) or label
    ends = _RANGE.fullmatch(label)
    return ends[1] if ends and kind_of(ends[1]) == kind_of(ends[2]) == "date" else label


@lru_cache(maxsize=2**12)
def parse_period(label: str, pair: Pair = "month") -> Period | None:
    if not 0 < len(label) <= 60:
        return None
    text = bare_label(label)
    for written, spelling in _ASIAN if not text.isascii() else []:
        text = re.sub(written, spelling, text)
    text = without_accents(text).replace("\u2019", "'").replace("_", " ").strip()
    if split := _split_year(text, pair):
        return split
    if part := _part(text):
        return part if text not in _WHOLE_YEAR else None
    for pattern in _YEARS:
        if not (found := pattern.search(text)):
            continue
        rest, is_short = f"{text[: found.start()]} {text[found.end() :]}".strip(" -/.,()"), len(found[2]) < 4
        if rest.isdigit() and not is_short and re.search(r"\d[-/ ]+\d", text):
            rest = f"{'week' if pair == 'week' else 'month'} {rest}"
        if (part := _part(rest, has_year=not is_short)) and (rest or found[1] or not text.isdigit() or not is_short):
            year = full_year(found[2].zfill(2))
            return part._replace(year=year, style="fiscal" if found[1] else "short" if is_short else "")
    return None


def is_dated(label: str) -> bool:
    """Whether the label alone places a value in time."""
    if re.fullmatch(rf"{_YEAR}((0[1-9]|[1-4]\d|5[0-3])|(0[1-9]|1[0-2])\d\d)?", label):
        return True
    if len(label) > 60 or not re.search(r"\d\d|^\d-", label):
        return False
    period = parse_period(label) or parse_period(label, "week") or parse_period(label, "split")
    return period.year is not None if period else kind_of(bare_label(label)) == "date"


def part_of_year(label: str) -> Period | None:
    """A label like `Jan` or `Q1`, which needs a year."""
    period = parse_period(label)
    return period if period and period.year is None else None


def is_year(label: str) -> bool:
    period = parse_period(label, "split")
    return bool(period and period.year and period.grain == "year")


def is_period(label: str) -> bool:
    return is_dated(label) or part_of_year(label) is not None


def _split_year(text: str, pair: Pair) -> Period | None:
    if not (found := _SPLIT_YEAR.search(text)) or (int(found[2]) + 1 - int(found[3])) % 100:
        return None
    if len(found[2]) < len(found[3]):  # 11/2012 is a month
        return None
    rest = f"{text[: found.start()]} {text[found.end() :]}".strip(" -/.,()")
    is_clear = pair == "split" or found[1] or rest or len(found[3]) == 4
    part = _part(rest, has_year=True) if is_clear and (len(found[2]) == 4 or not month_number(rest)) else None
    return part and part._replace(year=full_year(found[2]), style="split")


def _part(text: str, has_year: bool = False) -> Period | None:
    words = re.sub(r"[-/.,()\s]+|\b(?:of|de)\b", " ", text).split()
    if " ".join(words) in (_WHOLE_YEAR if has_year else [""]):
        return Period(None)
    months = [month_number(word) for word in words if word != "to"]
    if months and months[0] and months[-1] and len(months) < 3:
        spans: dict[int, Grain] = {0: "month", 2: "quarter", 5: "half", 11: "year"}
        grain = spans.get((months[-1] - months[0]) % 12)
        if grain and (months[0] - 1) % (12 // PER_YEAR[grain]) == 0:
            return Period(None, grain, (months[0] - 1) * PER_YEAR[grain] // 12 + 1, is_named=grain == "month")
        return None
    if has_year and len(words) == 1 and words[0] in _ORDINALS:
        words = ["q", *words]
    text = " ".join(str(_ORDINALS.get(word, word)) for word in words)
    for grain, pattern in _PARTS.items():
        if (found := pattern.fullmatch(text)) and 1 <= (part := int(found[1] or found[2])) <= PER_YEAR[grain]:
            return Period(None, grain, part)
    return None
