"""Opens a workbook on trial, and prints why it is too large, if it is. It runs as a script, and imports little."""

import json
import sys
from operator import length_hint

import psutil
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

_STRAY = "Delete any stray cell far from the table."
_CELL_BYTES = 32  # that the reader takes for any cell, an empty one too


def excess(path: str, wanted: str | None, sheet_cells: int, book_cells: int, characters: int) -> str:
    """Of the sheet that is `wanted`, or else of the visible ones."""
    with open(path, "rb") as file:  # noqa: PTH123
        book = CalamineWorkbook.from_filelike(file)
    cells = text = 0
    for about in book.sheets_metadata:
        if about.name.casefold() == wanted.casefold() if wanted else about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            height, width = (place + 1 for place in sheet.end or (-1, -1))
            if height * width > sheet_cells:
                span = f"{height:,} rows and {width:,} columns"
                return f"a sheet spans {span}, and the limit is {sheet_cells:,} cells. {_STRAY}"
            if (cells := cells + height * width) > book_cells:
                return f"its sheets span more than the limit of {book_cells:,} cells. Name one in data.sheet. {_STRAY}"
            # Going through the cells is slow, and needless where their memory leaves hardly any for text.
            has_text = psutil.Process().memory_info().rss > (_CELL_BYTES + 2) * sheet.height * sheet.width
            for row in sheet.iter_rows() if height and has_text else ():
                if (text := text + sum(map(length_hint, filter(None, row)))) > characters:
                    return f"its cells hold more than the limit of {characters:,} characters. Shorten the texts."
            del sheet
    return ""


if __name__ == "__main__":
    try:
        print(excess(*json.loads(sys.argv[1])), end="")
    except CalamineError as error:
        if "limit exceeded" in str(error):  # newer versions have one of their own, above ours
            print(f"a sheet spans too many cells ({error}). {_STRAY}", end="")
