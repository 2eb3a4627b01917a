"""Opens a workbook on trial, and prints why it is too large, if it is. It runs as a script, and imports little."""

import json
import sys
from operator import length_hint

from python_calamine import CalamineWorkbook, SheetVisibleEnum

_STRAY = "Delete any stray cell far from the table."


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
            for row in sheet.iter_rows() if height else ():
                if (text := text + sum(map(length_hint, filter(None, row)))) > characters:
                    return f"its cells hold more than the limit of {characters:,} characters. Shorten the texts."
            del sheet
    return ""


if __name__ == "__main__":
    print(excess(*json.loads(sys.argv[1])), end="")
