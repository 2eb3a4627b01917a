"""The result tables of a base-rate study. A series is one observation in each test."""

from collections.abc import Iterator, Sequence

import numpy as np

from forepool._errors import InputError
from forepool._evaluate.compare import Row, compare
from forepool._evaluate.rank_tests import rank_test
from forepool._report.csv_files import Rows
from forepool._studies.base_rates.contingency import SAMPLES
from forepool._studies.base_rates.trials import ALL_SCHEMES, REVISED, SELECTING, SchemeScores
from forepool._studies.step import each
from forepool._types import Floats

MEASURES = ("mase", "msis")


def compare_schemes(
    scores: Sequence[list[SchemeScores]], criteria: list[str], draws: int, seed: int
) -> dict[str, Rows]:
    return {name: Rows(rows) for name, rows in base_rate_tables(list(each(scores)), criteria, draws, seed).items()}


def base_rate_tables(
    everything: list[SchemeScores], criteria: list[str], draws: int, seed: int
) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {
        name: [] for name in ("base_rates", "ranks", "thirds", "sizes", "domains", "coverage")
    }
    everything = sorted(everything, key=lambda one: one.id)
    for frequency in sorted({one.frequency for one in everything}, key=_coarsest_first):
        group = [one for one in everything if one.frequency == frequency]
        panel = [one for one in group if np.isfinite(one.losses[:, :, 0]).all()]
        for i, criterion in enumerate(criteria):
            found = {
                "coverage": [
                    {"series": len(group), "scored": len(panel), "in_table": sum(one.in_table[i] for one in group)}
                ]
            }
            if panel:
                losses, variants = (
                    np.array([one.losses[i] for one in panel]),
                    np.array([one.variants[i] for one in panel]),
                )
                thirds = np.mean([one.thirds[i] for one in panel], axis=0)
                found |= {
                    "base_rates": _scheme_rows(ALL_SCHEMES, losses.mean(axis=0), MEASURES),
                    "ranks": list(_rank_rows(losses, draws, seed)),
                    "thirds": _scheme_rows(SELECTING, thirds, ("top", "middle", "bottom")),
                    "sizes": list(_size_rows(variants)),
                    "domains": list(_domain_rows(variants, np.array([one.domain for one in panel]))),
                }
            for name, rows in found.items():
                tables[name] += [{"frequency": frequency, "criterion": criterion} | row for row in rows]
    if not tables["base_rates"]:
        raise InputError("no series can be scored: each is constant, or too short for every model")
    return tables


def _coarsest_first(frequency: str) -> tuple[int, str]:
    return {"yearly": 0, "quarterly": 1}.get(frequency, 2), frequency


def _scheme_rows(schemes: list[str], values: Floats, columns: tuple[str, ...]) -> list[Row]:
    return [
        {"scheme": scheme} | dict(zip(columns, row, strict=True)) for scheme, row in zip(schemes, values, strict=True)
    ]


def _rank_rows(losses: Floats, draws: int, seed: int) -> Iterator[Row]:
    for measure, table in zip(MEASURES, losses.transpose(2, 0, 1), strict=True):
        defined = np.isfinite(table).all(axis=0)
        if defined.any():
            schemes = np.array(ALL_SCHEMES)[defined].tolist()
            rows = compare(table[:, defined], schemes, "scheme", draws=draws, block_length=1, seed=seed)
            mean_ranks, p_value, distance = rank_test(table[:, defined])
            shared = {"p_friedman": p_value, "critical_distance": distance}
            for row, rank in zip(rows, mean_ranks, strict=True):
                yield {"measure": measure, "scheme": row["scheme"], "mean_rank": rank, "p_mcs": row["p_mcs"]} | shared


def _size_rows(variants: Floats) -> Iterator[Row]:
    for (share, draw), values in zip(SAMPLES, variants.mean(axis=0), strict=False):
        yield from ({"share": share, "draw": draw} | row for row in _scheme_rows(REVISED, values, MEASURES))


def _domain_rows(variants: Floats, domains: np.ndarray) -> Iterator[Row]:
    for domain in np.unique(domains).tolist():
        for reference, values in zip(("all", "domain"), variants[domains == domain].mean(axis=0)[[0, -1]], strict=True):
            yield from (
                {"domain": domain, "reference": reference} | row for row in _scheme_rows(REVISED, values, MEASURES)
            )
