"""Sets a finished run of `subsets-m3` beside the paper and beside R. Takes the output folder."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data.competitions import load_competition
from forepool._models.ets_search import EtsSearch
from forepool._report.page import published
from forepool._studies import subsets

R_RESULTS = Path(__file__).parent.parent / "tests" / "data"
PAPER = published(Path(subsets.__file__).with_name("svensson_2019.csv"), 4)
M3 = {series.id: series.y for series in load_competition("m3", "monthly").series}


def models_beside_r(out: Path) -> pd.DataFrame:
    models = pd.read_csv(out / "tables" / "models.csv", index_col="model")
    models["paper"] = [float(PAPER["sizes", "cls", "S5", name][0]) for name in models.index]
    r = pd.read_csv(R_RESULTS / "r_forecasts.csv", index_col=["unique_id", "cutoff"])
    ours = pd.read_parquet(out / "base_forecasts.parquet").set_index(["unique_id", "cutoff"]).reindex(r.index)
    scale = [np.abs(np.diff(M3[name][:cutoff])).mean() for name, cutoff in r.index]
    print(f"{ours['y'].count()} of R's {len(r)} origins are in this run")
    distances = (ours[models.index] - r[models.index]).abs().div(scale, axis=0)
    models["median_distance"], models["mean_distance"] = distances.median(), distances.mean()
    return models


def likelihoods_beside_r() -> pd.DataFrame:
    """The AICc of the ETS fits behind MAPA and THIEF, at each aggregation level."""
    cutoffs = pd.read_csv(R_RESULTS / "r_forecasts.csv", index_col="unique_id")["cutoff"]
    fits = pd.read_csv(R_RESULTS / "r_levels.csv").dropna()
    ours = []
    for name, level in fits[["unique_id", "level"]].to_numpy():
        y = M3[name][: cutoffs[name]]
        means = y[len(y) % level :].reshape(-1, level).mean(axis=1)
        fit = EtsSearch(1 if 12 % level else 12 // level).best(means / y.mean())
        ours.append(fit.aicc + 2 * fit.n * np.log(y.mean()))
    gaps = ours - fits["aicc"]
    fits = fits.assign(r=fits["aicc"], ours=ours, better=gaps < -0.2, worse=gaps > 0.2)
    return fits.groupby("level")[["r", "ours", "better", "worse"]].mean()


def print_findings(out: Path, best_model: float) -> None:
    mase = pd.read_csv(out / "tables" / "strategies.csv").set_index(["method", "strategy", "k"])["mase"].sort_index()
    s5 = mase["msew", "S5"]
    print(f"MSEW with S5: {s5.min():.4f} at k = {s5.idxmin()}, {1 - s5.min() / best_model:.1%} below the best model")
    print(f"The mean of all is {mase['mean', 'S3', 11] / mase['mean', 'S3', 4] - 1:.1%} worse than S3's best four")
    print("Mean MASE over k:", mase.groupby(["method", "strategy"]).mean().unstack().round(4), sep="\n")


if __name__ == "__main__":
    models = models_beside_r(Path(sys.argv[1]))
    print(models.to_string(float_format="{:.4g}".format), likelihoods_beside_r().round(2), sep="\n")
    print_findings(Path(sys.argv[1]), models["mase"].min())
