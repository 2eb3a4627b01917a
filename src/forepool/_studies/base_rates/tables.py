"""The result tables of a base-rate study. A series is one observation in each test."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from forepool._combine.base_rates import SCHEMES
from forepool._errors import InputError
from forepool._evaluate.compare import Row, compare
from forepool._evaluate.rank_tests import rank_test
from forepool._report.csv_files import Rows
from forepool._studies.base_rates.contingency import SAMPLES
from forepool._studies.base_rates.trials import ALL_SCHEMES, REVISED, SELECTING, TRUE_MODEL, SchemeScores
from forepool._studies.step import each
from forepool._types import Floats

MEASURES = ("mase", "msis")
_SUPERIOR_ALPHA = 0.15


def compare_schemes(
    scores: Sequence[list[SchemeScores]], criteria: list[str], domain: str, draws: int, seed: int
) -> dict[str, Rows]:
    tables: dict[str, list[Row]] = defaultdict(list)
    everything = sorted(each(scores), key=lambda one: one.id)
    for frequency in sorted({one.frequency for one in everything}, key=_coarsest_first):
        group = [one for one in everything if one.frequency == frequency]
        panel = [one for one in group if np.isfinite(one.losses[:, : len(SCHEMES), 0]).all()]
        for i, criterion in enumerate(criteria):
            coverage = {"series": len(group), "scored": len(panel), "in_table": sum(one.in_table[i] for one in group)}
            found = {"coverage": [coverage]} | (_criterion_tables(panel, i, domain, draws, seed) if panel else {})
            for name, rows in found.items():
                tables[name] += [{"frequency": frequency, "criterion": criterion} | row for row in rows]
    if not tables["base_rates"]:
        raise InputError("no series can be scored: each is constant, or too short for every model")
    return {name: Rows(rows) for name, rows in tables.items()}


def _criterion_tables(
    panel: list[SchemeScores], criterion: int, domain: str, draws: int, seed: int
) -> dict[str, list[Row]]:
    losses, thirds, variants = (
        np.array([getattr(one, name)[criterion] for one in panel]) for name in ("losses", "thirds", "variants")
    )
    domains = np.array([one.domain for one in panel])
    domain = domain if domain in domains else Counter(domains.tolist()).most_common(1)[0][0]
    own, schemes = domains == domain, _scheme_rows(ALL_SCHEMES, losses.mean(axis=0), MEASURES)
    return {
        "base_rates": [row for row in schemes if np.isfinite(row["mase"])],
        "ranks": list(_rank_rows(losses, draws, seed)),
        "superior": list(_superior_rows(losses, draws, seed)),
        "thirds": _scheme_rows(SELECTING, thirds.mean(axis=0), ("top", "middle", "bottom")),
        "sizes": list(_size_rows(variants[:, : len(SAMPLES)])),
        "domains": list(_domain_rows(variants, domains)),
        "domain_ranks": [{"domain": domain} | row for row in _rank_rows(losses[own], draws, seed)],
        "domain_sizes": [{"domain": domain} | row for row in _size_rows(variants[own, len(SAMPLES) :])],
    }


def _coarsest_first(frequency: str) -> tuple[int, str]:
    return {"yearly": 0, "quarterly": 1}.get(frequency, 2), frequency


def _scheme_rows(schemes: list[str], values: Floats, columns: tuple[str, ...]) -> list[Row]:
    return [
        {"scheme": scheme} | dict(zip(columns, row, strict=True)) for scheme, row in zip(schemes, values, strict=True)
    ]


def _rank_rows(losses: Floats, draws: int, seed: int) -> Iterator[Row]:
    for measure, table in zip(MEASURES, losses.transpose(2, 0, 1), strict=True):
        defined = np.isfinite(table).all(axis=0) & (np.array(ALL_SCHEMES) != TRUE_MODEL)
        if defined.any():
            schemes = np.array(ALL_SCHEMES)[defined].tolist()
            rows = compare(table[:, defined], schemes, "scheme", draws=draws, block_length=1, seed=seed)
            mean_ranks, p_value, distance = rank_test(table[:, defined])
            shared = {"p_friedman": p_value, "critical_distance": distance}
            for row, rank in zip(rows, mean_ranks, strict=True):
                yield {"measure": measure, "scheme": row["scheme"], "mean_rank": rank, "p_mcs": row["p_mcs"]} | shared


def _superior_rows(losses: Floats, draws: int, seed: int) -> Iterator[Row]:
    """Table 9: the Model Confidence Set among the eight schemes."""
    for measure, table in zip(MEASURES, losses[:, : len(SCHEMES)].transpose(2, 0, 1), strict=True):
        if np.isfinite(table).all():
            for row in compare(table, SCHEMES, "scheme", draws=draws, block_length=1, seed=seed):
                superior = not row["p_mcs"] < _SUPERIOR_ALPHA  # with too few series for the test, none is ruled out
                yield {"measure": measure, "scheme": row["scheme"], "p_mcs": row["p_mcs"], "superior": superior}


def _size_rows(variants: Floats) -> Iterator[Row]:
    for (share, draw), values in zip(SAMPLES, variants.mean(axis=0), strict=True):
        rows = _scheme_rows(SCHEMES, values, MEASURES)
        yield from ({"share": share, "draw": draw} | row for row in rows if row["scheme"] in REVISED)


def _domain_rows(variants: Floats, domains: np.ndarray) -> Iterator[Row]:
    for domain in np.unique(domains).tolist():
        means = variants[domains == domain].mean(axis=0)
        for reference, values in (("all", means[0]), ("domain", means[len(SAMPLES)])):
            yield from (
                {"domain": domain, "reference": reference} | row for row in _scheme_rows(SCHEMES, values, MEASURES)
            )
