"""Sizes beyond which a file is refused, before it can exhaust the memory."""

MAX_FILE_BYTES = 4 * 10**9
MAX_WORKBOOK_BYTES = 10**9  # unpacked
MAX_WORKBOOK_CELLS = 50 * 10**6
MAX_COLUMNS = 200_000
MAX_CELLS = 200 * 10**6  # in a table, and in all series once their gaps are laid out
