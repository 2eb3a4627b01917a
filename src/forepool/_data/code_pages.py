"""Ranks code pages by the text that they give. Most decode any bytes, so that they decode says little."""

import re
import unicodedata
from collections.abc import Callable

from forepool._data.advice import Remedy

_WORD = re.compile(r"[A-Za-z]*(?:[^\x00-\x7f][A-Za-z]*)+")
_NEARLY_AS_GOOD = 0.93
# The commonest letters of the languages that each code page is for.
_LETTERS = {
    "cp1251": "оеаинтсрвлкмдпуяыьгзбчйі",
    "koi8-r": "оеаинтсрвлкмдпуяыьгзбчй",
    "cp1253": "αοιετσνηυρπκμλςάέίόήύγδθ",
    "cp1255": "יוהלארתבמשנםעדקחפ",
    "cp1256": "اليمونرتبةعدسهقكفح",
    "cp874": "านรอกเงมยลวดทสตะปบคหิีั่้",
}
_ACCENTS = {"cp1250": "áéíóúýčěřšžůąćęłńśźżőűöüäăâîşţ", "cp1254": "çğıöşü", "cp1257": "āčēģīķļņšūžąęėįųõäöü"}


def likely_code_pages(sample: bytes) -> list[Remedy]:
    """The best, and any that are nearly as good, each with a word as it gives it."""
    scored = []
    for page in (*_SCRIPTS, *_LETTERS, *_ACCENTS, "cp1252"):
        try:
            words = list(dict.fromkeys(_WORD.findall(sample.decode(page))))[:200]
        except UnicodeError:
            continue
        scores = [_score(word, page) for word in words]
        scored.append((sum(scores) / max(len(scores), 1), page, ", ".join(f"'{word[:20]}'" for word in words[:2])))
    scored.sort(key=lambda entry: -entry[0])
    best = [entry for entry in scored[:3] if entry[0] >= max(0.4, _NEARLY_AS_GOOD * scored[0][0])]
    return [Remedy({"encoding": page}, f"it gives {words}") for _, page, words in best]


def _score(word: str, page: str) -> float:
    foreign = [char for char in word if not char.isascii()]
    has_latin = len(foreign) < len(word)
    if page in _SCRIPTS:
        is_inside_latin = bool(re.search(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", word))
        return sum(map(_SCRIPTS[page], foreign)) / len(foreign) * (0.3 if is_inside_latin else 1)
    is_cased_well = word.islower() or word.istitle() or word.isupper() or word.lower() == word.upper()
    letters = _LETTERS.get(page) or _ACCENTS.get(page, "àáâãäåæçèéêëíîïñóôõöøùúûüßœ")
    is_letter = [unicodedata.category(char)[0] in "LM" for char in foreign]
    score = sum(1 if char.lower() in letters else 0.4 * fits for char, fits in zip(foreign, is_letter, strict=True))
    fits_script = has_latin != (page in _LETTERS)
    is_shouting = page in _LETTERS and word.isupper()
    return (
        score
        / len(foreign)
        * (1 if is_cased_well else 0.3)
        * (1 if fits_script else 0.3)
        * (0.85 if is_shouting else 0.95)
    )


def _first_level(page: str, low: int, high: int) -> Callable[[str], float]:
    """The standards for Chinese and Japanese put the characters of daily use in a range of their own."""

    def score(char: str) -> float:
        code = char.encode(page, "replace")
        if "\u3041" <= char <= "\u30ff":  # kana
            return 1 if page == "cp932" else 0.2
        if char in "、。（），：％　":  # noqa: RUF001
            return 0.9
        is_common = len(code) == 2 and low <= int.from_bytes(code) <= high and (page != "gbk" or code[1] > 0xA0)
        is_also_gbk = page == "big5" and code[-1] > 0xA0
        return (0.9 if is_also_gbk else 1) if is_common else 0.2

    return score


def _hangul(char: str) -> float:
    """Chinese read as Korean gives syllables too, but rare ones: with doubled consonants and compound vowels."""
    if not "가" <= char <= "힣" or len(char.encode("euc-kr")) > 2:
        return 0
    initial, rest = divmod(ord(char) - ord("가"), 588)
    vowel, final = divmod(rest, 28)
    is_rare = initial in (1, 4, 8, 10, 13) or vowel in (3, 10, 15) or final not in (0, 1, 4, 8, 16, 17, 21)
    return 0.3 if is_rare else 1.1


_SCRIPTS = {
    "gbk": _first_level("gbk", 0xB0A1, 0xD7F9),
    "big5": _first_level("big5", 0xA440, 0xC67E),
    "cp932": _first_level("cp932", 0x889F, 0x9872),
    "cp949": _hangul,
}
