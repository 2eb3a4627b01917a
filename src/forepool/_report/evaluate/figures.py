"""The figure of a replay."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from forepool._ensemble.forecasts import COMBINATION
from forepool._report.forecast.wording import Wording
from forepool._report.grids import add_legend, legend_keys, sized
from forepool._report.style import line_style


def windows(tables: dict[str, Any]) -> Figure:
    figure, scores, words = sized(6.5, 3), tables["accuracy_by_window"], Wording(**tables["wording"])
    axes, starts = figure.subplots(), dict(zip(scores["window"], scores["first_ds"].astype(str), strict=True))
    for number, (name, rows) in enumerate(scores.groupby("candidate", sort=False)):
        label = "this forecast" if name == COMBINATION else name
        axes.plot(rows["window"], rows["wape"].replace("", "nan").astype(float), label=label, **line_style(number))
    axes.set(xlabel="First date of the forecast", ylabel="Miss, as a share of the values", ylim=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda window, _: words.date(starts[window]) if window in starts else "")
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return add_legend(figure, legend_keys(figure), 3, "outside upper center") if starts else figure
