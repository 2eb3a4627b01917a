"""The accuracy over several data sets, each from a run of its own (Table 2)."""

from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from forepool._errors import InputError
from forepool._report.csv_files import CsvFile

MEASURES = ("avg_rel_mae", "avg_rel_rmse")


class DataSetScores(TypedDict):
    series: int
    errors: dict[str, list[float]]  # the MEASURES by "pool/weights"


def data_set_scores(rows: Any, series: int) -> DataSetScores:
    """From the rows of pooling.csv."""
    errors = {f"{row['pool']}/{row['weights']}": [float(row[name]) for name in MEASURES] for row in rows}
    return {"series": series, "errors": errors}


def read_scores(folder: Path) -> DataSetScores:
    try:
        (coverage,) = CsvFile(folder / "tables" / "pooling_coverage.csv")
        return data_set_scores(CsvFile(folder / "tables" / "pooling.csv"), int(coverage["scored"]))
    except (OSError, KeyError, TypeError, ValueError):
        raise InputError(f"setting pooling.earlier: {folder} does not hold the tables of a pooling study") from None


def overall_rows(data_sets: list[DataSetScores]) -> list[dict[str, Any]]:
    """The geometric mean over all series is that of the data sets' own, weighted by their numbers of series."""
    counts, rows = [one["series"] for one in data_sets], []
    for key in data_sets[0]["errors"]:
        if not all(key in one["errors"] for one in data_sets):
            raise InputError(f"setting pooling.earlier: a table pooling.csv has no row for {key}")
        means = np.exp(np.average(np.log([one["errors"][key] for one in data_sets]), axis=0, weights=counts))
        values = zip(("pool", "weights", *MEASURES), (*key.split("/"), *means), strict=True)
        rows.append(dict(values) | {"series": sum(counts)})
    return rows
