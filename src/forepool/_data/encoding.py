"""The encoding of a text file."""

import codecs
import re
from itertools import islice
from pathlib import Path

from forepool._data.advice import ask
from forepool._data.code_pages import likely_code_pages
from forepool._data.options import ReadOptions
from forepool._data.spreadsheet import printable
from forepool._errors import InputError

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_BLOCK = 2**22  # bytes


def find_encoding(path: Path, options: ReadOptions) -> str:
    """An encoding in which the whole file decodes."""
    with path.open("rb") as file:
        start = file.read(2**16)
    marked = next((encoding for mark, encoding in _MARKS.items() if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) / 4:  # UTF-16 without its mark: digits have a zero byte
        even, odd = start[::2].count(0), start[1::2].count(0)
        marked = "utf-16-le" if odd > 10 * even else "utf-16-be" if even > 10 * odd else None
    given = marked or options.encoding
    if not given and 0 in start:
        raise InputError(printable(f"{path.name} is not text, a workbook or Parquet. Save it as CSV or xlsx."))
    if not (line := _undecodable_line(path, given or "utf-8")):
        return given or "utf-8"
    cause = f"{path.name}, line {line}: the text is not {(given or 'utf-8').upper()}"
    if given:
        raise InputError(printable(f"{cause}. Save it as UTF-8, or name its encoding in data.encoding."))
    with path.open("rb") as file:
        sample = b"".join(islice((row for row in file if not row.isascii()), 200))
    if _is_mostly_utf8(sample):
        raise InputError(printable(f"{cause}, though the rest of the file is. Retype that line."))
    if _is_western(sample) and not _undecodable_line(path, "cp1252"):
        return "cp1252"
    cause += ", and does not look like Western European text. Save it as UTF-8, or name its code page in data.encoding."
    raise ask(InputError(printable(cause)), likely_code_pages(sample))


def _is_mostly_utf8(sample: bytes) -> bool:
    """A few pairs of bytes in Asian code pages are UTF-8 by chance, but not most of them."""
    foreign = [char for char in sample.decode(errors="replace") if not char.isascii()]
    return 3 * foreign.count("\ufffd") <= len(foreign)


def _is_western(sample: bytes) -> bool:
    """Other code pages, read as Windows-1252, give runs of accented letters or symbols inside words."""
    text = sample.decode("cp1252", errors="replace")
    foreign = (
        r"[^\x00-\x7f]{4}|\ufffd|[\u0192\u02c6\u02dc¤¦¨¬¯\xb8]|[A-Za-zÀ-ÿ][£¥¹³¼-¾¿\u0178\u2020\u2021\u2030][a-zÀ-ÿ]"
        r"|£[à-ÿ]|[a-zà-ÿ]\u0178"
    )
    has_latin_words = re.search(r"(?<![A-Za-z])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])", text) is None
    letters = re.findall(r"[A-Za-z]*[^\x00-\x7f]{2,}[A-Za-z]*", text)
    has_no_latin = any(not re.search(r"[A-Za-z]|[€£°\xa0]", run) and re.search(r"[À-ÿ]", run) for run in letters)
    return has_latin_words and not has_no_latin and not re.search(foreign, text)


def _undecodable_line(path: Path, encoding: str) -> int:
    """The first line that does not decode, or 0."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with path.open("rb") as file:
        try:
            while block := file.read(_BLOCK):
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            return line + block[: getattr(error, "start", 0)].count(b"\n")
    return 0
