"""What a single cell holds: nothing, a number, a date or text."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Literal

Kind = Literal["empty", "number", "date", "text"]

MISSING = {"", "-", "--", "---", "\u2013", "\u2014", ".", "..", "...", "\u2026", "?", ":", "\\n", "<na>", "(blank)"}
MISSING |= {"na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "null", "none", "nil", "missing", "#n/a", "#na", "#nv"}
MISSING |= {"#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?"}
CURRENCY = r"[$€£¥₹₩₽₺]|(?:R|US|A|AU|C|CA|NZ|HK)\$|USD|EUR|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł"
WITHHELD = r": ?(?:[a-z]{1,3}|[a-z]{0,3} ?[@|] ?[A-Z])|\[[a-z]{1,3}\]|\((?:[A-Z]|NA)\)"  # a flag in place of a value
TIME_OF_DAY = (
    r"(?i)^(?P<day>.*?)(?:(?:T|,?\s+)(?P<clock>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]m)?)"
    r"\s*(?P<offset>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$"
)
CENTURY_PIVOT = 40  # a two-digit year below this is in the 2000s

_PLAIN_NUMBER = re.compile(r"\d+([.,]\d+)?|\d{1,3}([.,\s]\d{3})+")
_NUMBER = re.compile(r"[(+\-\u2212\u2013]?\s*[.,]?\d[\d.,'\u2019\s]*([eE][+-]?\d+)?[%)\-\s]*|[+-]?(?i:inf|infinity)")
_MONTH_NAMES = [
    "january januar janvier enero gennaio janeiro januari janner styczen ocak январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty subat февраль февраля",
    "march marz mrz maerz mars marzo marco maart mrt marts maret marzec mart март марта",
    "april avril abril aprile kwiecien nisan апрель апреля",
    "may mai mayo maggio maio mei maj mayis маи мая",
    "june juni juin junio giugno junho czerwiec haziran июнь июня",
    "july juli juillet julio luglio julho lipiec temmuz июль июля",
    "august aout agosto augustus augusti agustus sierpien agustos август августа",
    "september septembre septiembre setiembre settembre setembro wrzesien eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik ekim октябрь октября",
    "november novembre noviembre novembro listopad kasim ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien aralik декабрь декабря",
]
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # June or July
}
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b")
_MONTHS_IN = {"q": 3, "h": 6, "s": 6, "m": 1}


@lru_cache(maxsize=2**10)  # several stages judge the same cells
def kind_of(cell: str) -> Kind:
    if cell.lower() in MISSING or (cell[0] in ":[(" and re.fullmatch(WITHHELD, cell)):
        return "empty"
    if len(cell) > 60:
        return "text"
    if _PLAIN_NUMBER.fullmatch(cell):
        return "number"
    parts = re.match(TIME_OF_DAY, cell)
    if parts and any(parse_day(parts["day"], order) for order in ("dmy", "mdy", "ymd")):
        return "date"
    return "number" if _NUMBER.fullmatch(re.sub(CURRENCY, "", cell).strip()) else "text"


def month_number(name: str) -> int | None:
    return _MONTHS.get(without_accents(name).rstrip("."))


def parse_day(text: str, order: str) -> date | None:
    """The day, or the first day of the period, that `text` names. `order` settles dates like 01/02/03."""
    text = _FILLER.sub("", without_accents(text))
    if not re.fullmatch(r"[a-z\u0430-\u044f0-9\s,./'\-]+", text):
        return None
    try:
        return _from_tokens(re.findall(r"[^\W\d]+|[0-9]+", text), order)
    except (ValueError, KeyError, OverflowError):
        return None


def _from_tokens(tokens: list[str], order: str) -> date | None:
    numbers = [token for token in tokens if token.isdigit()]
    shape = "".join("9" if token.isdigit() else "a" for token in tokens)
    word = next((token for token in tokens if not token.isdigit()), "")
    if shape == "999" and len(numbers[1]) < 3:  # or else it has thousands, as in 1,001.25
        parts = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
        return date(full_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    if shape == "99" and max(map(len, numbers)) == 4:
        month_text, year = sorted(numbers, key=len)
        return date(int(year), int(month_text), 1)
    if shape == "a9" or (shape == "9a" and len(numbers[0]) == 4):
        return date(full_year(numbers[0]), _MONTHS[word], 1)
    if shape not in ("9a9", "a99", "99a", "9a99"):
        return None
    year_first = len(numbers[0]) == 4 or (order == "ymd" and shape == "9a9")
    year, part = numbers[:2] if year_first else numbers[1::-1]
    if word in ("w", "wk", "week") and len(year) == 4:
        return date.fromisocalendar(int(year), int(part), int(numbers[2]) if shape == "9a99" else 1)
    if shape == "9a99":
        return None
    if word == "doy" and len(year) == 4:  # the day of the year
        day = date.fromordinal(date(int(year), 1, 1).toordinal() + int(part) - 1)
        return day if day.year == int(year) else None
    if word in _MONTHS_IN and (len(year) == 4 or word == "q"):
        return date(full_year(year), (int(part) - 1) * _MONTHS_IN[word] + 1, 1)
    return date(full_year(year), _MONTHS[word], int(part))


def full_year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError("not a year")
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < CENTURY_PIVOT else 1900)


def without_accents(text: str) -> str:
    text = re.sub("[\u2010-\u2015年月日]", "-", text.lower().replace("\u0131", "i"))
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
