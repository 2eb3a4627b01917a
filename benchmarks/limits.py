"""The time and memory that it takes to refuse input just past each limit, or a small file that stands for far more.

Each case is a command of its own, under a limit of 4 GB of memory. Arguments pick cases by a part of their names.
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from forepool import _limits as limits

SECONDS, KILOBYTES = 5, 4_000_000
FORECAST = "forecast days.csv --horizon 2 --cores 1"
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _OFFICE = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"', f"{_SCHEMAS}/officeDocument/2006/relationships"
_TEXT_CELL, _LONG = '<c t="s"><v>0</v></c>', "x" * 32_000


class Case(NamedTuple):
    command: str
    write: Callable[[Path], Any]  # the file called `input`
    says: str


class Refusal(NamedTuple):
    status: int
    message: str
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the largest process


def _archive(file: Path, parts: dict[str, Iterable[str]]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, texts in parts.items():
            with archive.open(name, "w") as part:
                for text in texts:
                    part.write(text.encode())


def _xlsx(rows: str, sheets: int = 1, strings: str = "", padding: int = 0) -> Callable[[Path], None]:
    link = f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    link += f'<Relationship Id="r" Type="{_OFFICE}/%s" Target="%s"/></Relationships>'
    names = "".join(f'<sheet name="S{number}" sheetId="{number + 1}" r:id="r"/>' for number in range(sheets))
    parts: dict[str, Iterable[str]] = {
        "_rels/.rels": [link % ("officeDocument", "xl/workbook.xml")],
        "xl/_rels/workbook.xml.rels": [link % ("worksheet", "worksheets/sheet1.xml")],
        "xl/workbook.xml": [f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>{names}</sheets></workbook>'],
        "xl/sharedStrings.xml": [f"<sst {_MAIN} {strings}><si><t>{_LONG}</t></si></sst>"],
        "xl/worksheets/sheet1.xml": [f"<worksheet {_MAIN}><sheetData>{rows}</sheetData></worksheet>"],
        "padding": [" " * 10**6] * padding,
    }
    return lambda file: _archive(file, parts)


def _corners(column: str, row: int) -> str:
    return f'<row r="1"><c r="A1"><v>1</v></c></row><row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'


def _ods(rows: int) -> Callable[[Path], None]:
    """With one row of long text, and an order to repeat it."""
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    cell = f'<table:table-cell office:value-type="string"><text:p>{_LONG}</text:p></table:table-cell>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    body = f'<office:spreadsheet><table:table table:name="S">{row}</table:table></office:spreadsheet>'
    parts: dict[str, Iterable[str]] = {
        "mimetype": ["application/vnd.oasis.opendocument.spreadsheet"],
        "META-INF/manifest.xml": ["<manifest/>"],
        "content.xml": [
            f"<office:document-content {' '.join(spaces)}><office:body>{body}</office:body></office:document-content>"
        ],
    }
    return lambda file: _archive(file, parts)


def _parquet(column: Callable[[], Any], groups: int = 1, **options: Any) -> Callable[[Path], None]:
    def write(file: Path) -> None:
        table = pa.table({"unique_id": column()})
        with pq.ParquetWriter(file, table.schema, compression="zstd", **options) as writer:
            for _ in range(groups):
                writer.write_table(table)

    return write


def _repeated(rows: int, text: str = _LONG) -> Any:
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [text])


def _text(text: Callable[[], str]) -> Callable[[Path], Any]:
    return lambda file: file.write_text(text(), encoding="utf-8")


def _sparse(file: Path) -> None:
    file.write_text("date,y\n" + "2020-01-01,1\n" * 10_000, encoding="utf-8")
    os.truncate(file, limits.MAX_FILE_BYTES + 1)


def _file(write: Callable[[Path], Any], limit: int, command: str = "check input") -> Case:
    return Case(command, write, f"{limit:,}")


def _yaml(text: Callable[[], str], limit: int) -> Case:
    return _file(_text(text), limit, "run --config input")


def _aliases(leaf: str, holder: str, levels: int) -> str:
    lines = (f"a{n}: &a{n} {holder % ','.join([f'*a{n - 1}'] * 9)}" for n in range(1, levels + 1))
    return "\n".join([f"a0: &a0 {leaf}", *lines])


def _setting(limit: int, command: str = FORECAST, **settings: Any) -> Case:
    values = {"study": "forecast"} | settings
    write = _text(lambda: yaml.dump(values, Dumper=yaml.CSafeDumper, default_flow_style=True))
    return Case(f"{command} --config input", write, f"{limit:,}")


def _model(limit: int, name: str, **options: Any) -> Case:
    return _setting(limit, models=[name], options={name: options})


def _shares(count: int, low: float, high: float) -> list[float]:
    return np.linspace(low, high, count).round(6).tolist()


def _ensembles(depth: int) -> dict[str, Any]:
    """Each holds both of the level below."""
    levels = [["SES", "NAIVE"], *([f"a{level}", f"b{level}"] for level in range(depth))]
    return {
        name: {"model": "ENSEMBLE", "members": levels[level]}
        for level in range(depth)[::-1]
        for name in levels[level + 1]
    }


def _members(count: int, rows: int) -> Callable[[Path], Any]:
    def write(file: Path) -> None:
        values = np.random.default_rng(0).normal(100, 5, (rows, count + 1))
        pd.DataFrame(values).add_prefix("m").rename(columns={"m0": "actual"}).to_csv(file, index=False)

    return write


def _dated(dates: Iterable[Any], series: int = 1) -> Callable[[Path], Any]:
    return _text(lambda: "unique_id,ds,y\n" + "".join(f"s{n},{date},1\n" for n in range(series) for date in dates))


def _staggered() -> str:
    """Together the series have a value on each day, and each has a gap of years."""
    days = np.datetime64("1990-01-01") + np.arange(9000)
    rows = (f"s{n},{days[day]},1\n" for n in range(4000) for day in (n, n + 1, n + 2, n + 4000))
    return "unique_id,ds,y\n" + "".join(rows)


_PAST = limits.MAX_PERIODS + 1
_WRAPPED = {f"m{n}": {"model": "BOXCOX", "inner": f"m{n + 1}" if n < 900 else "SES"} for n in range(901)}
_DAYS = [f"2020-01-{day:02}" for day in range(1, 21)]
CASES = {
    "bytes of a file": _file(_sparse, limits.MAX_FILE_BYTES),
    "columns": _file(_text(lambda: ("1," * limits.MAX_COLUMNS + "1\n") * 3), limits.MAX_COLUMNS),
    "cells of text": _file(_text(lambda: "a,b,c,d\n" + "1,2,3,4\n" * (limits.MAX_CELLS // 4 + 1)), limits.MAX_CELLS),
    "cells of short rows": _file(
        _text(lambda: ",".join(f"c{n}" for n in range(2000)) + "\n1,2" * 10**6), limits.MAX_CELLS
    ),
    "cells of gaps": Case("check input", _text(_staggered), "with their gaps"),
    "a stretch without values": Case("check input", _dated([*_DAYS, "2090-01-01"]), "2090"),
    "cells of Parquet": _file(_parquet(lambda: pa.nulls(10**7, pa.int8()), 21), limits.MAX_CELLS),
    "Parquet with one long text": _file(_parquet(lambda: _repeated(10**6), store_schema=False), limits.MAX_FILE_BYTES),
    "Parquet with one long category": _file(_parquet(lambda: _repeated(10**6)), limits.MAX_FILE_BYTES),
    "Parquet with long texts in lists": _file(
        _parquet(lambda: pa.ListArray.from_arrays([0, 10**6], _repeated(10**6)), store_schema=False),
        limits.MAX_FILE_BYTES,
    ),
    "Parquet with texts that start alike": _file(
        _parquet(lambda: [_LONG] * 4000, 32, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"),
        limits.MAX_FILE_BYTES,
    ),
    "Parquet that is well compressed": _file(
        _parquet(lambda: [_LONG] * 4000, 32, use_dictionary=False), limits.MAX_FILE_BYTES
    ),
    "Parquet in pieces": _file(
        _parquet(lambda: _repeated(10**7), store_schema=False), limits.MAX_FILE_BYTES, "forecast input --horizon 2"
    ),
    "workbook, unpacked": _file(_xlsx("", padding=1001), limits.MAX_WORKBOOK_BYTES),
    "workbook with 1.1 GB of text": _file(_xlsx(f"<row>{_TEXT_CELL}</row>" * 35_000), limits.MAX_WORKBOOK_BYTES),
    "workbook with 6 GB of text": _file(_xlsx(f"<row>{_TEXT_CELL}</row>" * 200_000), limits.MAX_WORKBOOK_MEMORY),
    "workbook with a far cell": _file(_xlsx(_corners("AZ", 10**6)), limits.MAX_SHEET_CELLS),
    "workbook with the farthest cell": Case("check input", _xlsx(_corners("XFD", 2**20)), "stray cell"),
    "workbook with many large sheets": _file(_xlsx(_corners("AN", 10**6), sheets=50), limits.MAX_WORKBOOK_CELLS),
    "workbook with a repeated row": _file(_ods(10**6), limits.MAX_WORKBOOK_MEMORY),
    "YAML, deep": _yaml(lambda: "options: " + "[" * 10**5 + "]" * 10**5, limits.MAX_SETTINGS_DEPTH),
    "YAML that holds itself": _yaml(lambda: "options: &a [*a]", limits.MAX_SETTINGS_DEPTH),
    "YAML, long": _yaml(lambda: f"seed: [{'1,' * limits.MAX_SETTINGS_VALUES}]", limits.MAX_SETTINGS_VALUES),
    "YAML, large": _yaml(lambda: "#" * (limits.MAX_SETTINGS_BYTES + 1), limits.MAX_SETTINGS_BYTES),
    "YAML with aliases": _yaml(lambda: _aliases("x", "[%s]", 10), limits.MAX_SETTINGS_VALUES),
    "YAML with merges": _yaml(lambda: _aliases("{x: 1}", "{<<: [%s]}", 10), limits.MAX_SETTINGS_VALUES),
    "YAML with aliases of a long text": _yaml(lambda: _aliases(_LONG, "[%s]", 5), limits.MAX_SETTINGS_BYTES),
    "horizon": _setting(limits.MAX_HORIZON, "forecast days.csv", horizon=limits.MAX_HORIZON + 1),
    "year": _file(
        _dated([f"{year}-01-01" for year in range(1990, 2020)]), limits.MAX_YEAR, "forecast input --horizon 8100"
    ),
    "season": _setting(limits.MAX_SEASON, season_length=10**9),
    "longer season": _setting(limits.MAX_PERIODS, season_length=[7, float("inf")]),
    "seasons": _setting(limits.MAX_SEASONS, season_length=list(range(2, limits.MAX_SEASONS + 3))),
    "window": _setting(limits.MAX_PERIODS, windows={"train": _PAST}),
    "gap": _setting(limits.MAX_PERIODS, backtest={"gap": _PAST}),
    "levels": _setting(limits.MAX_LEVELS, forecast={"levels": _shares(100_000, 1, 99)}),
    "quantiles": _setting(limits.MAX_LEVELS, forecast={"quantiles": _shares(limits.MAX_LEVELS + 1, 0.01, 0.99)}),
    "bounds": _setting(
        limits.MAX_BOUNDS, "forecast days.csv --horizon 10000", forecast={"levels": _shares(251, 1, 99)}
    ),
    "totals": _setting(limits.MAX_TOTALS, forecast={"totals": [1] * (limits.MAX_TOTALS + 1)}),
    "names": _setting(limits.MAX_NAMES, options={f"m{n}": {"model": "SES"} for n in range(limits.MAX_NAMES + 1)}),
    "windows of a replay": _setting(limits.MAX_WINDOWS, "evaluate days.csv --horizon 2 --windows 1001"),
    "rolling windows": _setting(limits.MAX_ROLLING, "run", base_rates={"outer": limits.MAX_ROLLING + 1}),
    "simulated series": _setting(limits.MAX_SIMULATED, "run", base_rates={"simulated": limits.MAX_SIMULATED + 1}),
    "draws": _setting(limits.MAX_DRAWS, mcs={"draws": limits.MAX_DRAWS + 1}),
    "steps of greedy": _setting(limits.MAX_STEPS, options={"greedy": {"steps": limits.MAX_STEPS + 1}}),
    "trees": _model(limits.MAX_STEPS, "LIGHTGBM", trees=limits.MAX_STEPS + 1),
    "leaves": _model(limits.MAX_LEAVES, "LIGHTGBM", leaves=limits.MAX_LEAVES + 1),
    "epochs": _model(limits.MAX_STEPS, "LSTM", epochs=limits.MAX_STEPS + 1),
    "hidden units": _model(limits.MAX_HIDDEN, "LSTM", hidden=limits.MAX_HIDDEN + 1),
    "order": _model(limits.MAX_ORDER, "ARIMA", order=[limits.MAX_ORDER + 1, 0, 0]),
    "grid": _model(limits.MAX_GRID, "MA", grid={f"option{n}": list(range(10)) for n in range(12)}),
    "models within models": _setting(limits.MAX_MODEL_DEPTH, options=_WRAPPED),
    "models that multiply": _setting(limits.MAX_MODEL_PARTS, options=_ensembles(18)),
    "members": _file(_members(limits.MAX_MEMBERS + 1, 10), limits.MAX_MEMBERS, "combine input"),
    "members of best_subset": _file(
        _members(limits.MAX_BEST_SUBSET + 1, 100), limits.MAX_BEST_SUBSET, "combine input --method best_subset"
    ),
}


def refusal(case: Case, folder: Path) -> Refusal:
    """The `folder` has its input."""
    _dated(_DAYS)(folder / "days.csv")
    line = f'ulimit -c 0 -t 60 -v {KILOBYTES}; exec "$0" -m forepool {case.command}'
    start = time.perf_counter()
    with subprocess.Popen(
        ["bash", "-c", line, sys.executable], cwd=folder, stderr=subprocess.PIPE, text=True
    ) as command:
        message = "".join(command.stderr or ()).strip()
        _, status, usage = os.wait4(command.pid, 0)
    seconds, cpu_seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Refusal(os.waitstatus_to_exitcode(status), message, seconds, cpu_seconds, usage.ru_maxrss / 1000)


def names_its_limit(case: Case, ended: Refusal) -> bool:
    return ended.status == 2 and case.says.replace(",", "") in ended.message.replace(",", "")


def main() -> None:
    failed = []
    print("| case | seconds | CPU seconds | MB |\n| --- | --- | --- | --- |")
    for name, case in CASES.items():
        if any(part in name for part in sys.argv[1:] or [""]):
            with tempfile.TemporaryDirectory() as folder:
                # In a process of its own, since a command's peak of memory starts from that of its parent.
                writer = get_context("fork").Process(target=case.write, args=[Path(folder, "input")])
                writer.start()
                writer.join()
                ended = refusal(case, Path(folder))
            print(f"| {name} | {ended.seconds:.1f} | {ended.cpu_seconds:.1f} | {ended.megabytes:,.0f} |", flush=True)
            if not names_its_limit(case, ended) or ended.cpu_seconds > SECONDS:
                failed.append(f"{name}: status {ended.status}: {ended.message[-300:]}")
    sys.exit("\n".join(failed) or None)


if __name__ == "__main__":
    main()
