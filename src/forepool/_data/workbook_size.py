"""Refuses a workbook that would exhaust the memory.

A small file has many ways to: one long text in every row, a far-off cell, a row that is repeated a billion times, a
false count. The reader then ends the whole process. So it reads each workbook first in another, which is watched.
"""

import json
import os
import subprocess
import sys
import zipfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import psutil

from forepool._hashing import file_hash
from forepool._limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_MEMORY

_TRIAL = Path(__file__).with_name("workbook_trial.py")
_WATCH_SECONDS = 0.02
_LARGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}  # with which Linux fills memory several times as fast
_RAISED = 1  # the status after an exception, which the real reading meets too


def excess(path: Path, sheet: str | None) -> str:
    """What is beyond a limit, or nothing."""
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_WORKBOOK_BYTES:
                return f"it unpacks to {size:,} bytes, and the limit is {MAX_WORKBOOK_BYTES:,}. Save it as CSV."
    return _on_trial(str(path), sheet, size, file_hash(path))


@lru_cache(maxsize=16)  # the search for advice reads a file many times
def _on_trial(path: str, sheet: str | None, size: int, content: str) -> str:
    request = json.dumps([path, sheet, MAX_SHEET_CELLS, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_BYTES])
    environment, pipe = (
        os.environ | _LARGE_PAGES | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        subprocess.PIPE,
    )
    with psutil.Popen(
        [sys.executable, "-P", _TRIAL, request], stdout=pipe, stderr=subprocess.DEVNULL, env=environment, text=True
    ) as trial:
        try:
            while _memory(trial) <= MAX_WORKBOOK_MEMORY + 2 * size:
                with suppress(subprocess.TimeoutExpired):
                    answer = trial.communicate(timeout=_WATCH_SECONDS)[0]
                    if trial.returncode in (0, _RAISED):
                        return answer
                    break
        finally:
            with suppress(psutil.Error):
                trial.kill()
    return (
        f"opening it takes more memory than there is, or than the limit of {MAX_WORKBOOK_MEMORY:,} bytes beyond its "
        "size. Delete any stray cell far from the table, and long texts that fill many cells, or save it as CSV."
    )


def _memory(process: psutil.Process) -> int:
    """With its children: in a virtual environment on Windows, Python only starts another."""
    with suppress(psutil.Error):
        return sum(one.memory_info().rss for one in (process, *(process.children() if os.name == "nt" else ())))
    return 0
