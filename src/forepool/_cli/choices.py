"""`forepool list`."""

_FIXED_FORMS = {
    "ETS-MAdM, ...": "one ETS form; ETS-all stands for the 30, and ETS-default for R's 15",
    "ARIMA-0-1-1-0-1-1, ...": "one ARIMA order: p, d, q, and optionally P, D, Q",
}
_METRICS = {
    "mase": "mean absolute error over the mean absolute change before the forecast",
    "smape": "mean absolute error in percent of the mean of actual and forecast",
    "mae, mse, rmse": "mean absolute error, mean squared error and its root",
    "mape": "mean absolute error in percent of the actual, without zero actuals",
    "msis": "the scaled score of 95% intervals: their width plus a penalty for each miss",
    "avg_rel_mae": "the geometric mean of MAE over a benchmark's; avg_rel_rmse likewise",
}


def list_choices() -> None:
    """List the models, methods, strategies, metrics, stages and presets."""
    from forepool._combine.registry import METHODS
    from forepool._models.registry import MODELS
    from forepool._run.bundle import presets
    from forepool._select.registry import AUTO_STRATEGIES, STRATEGIES
    from forepool._select.summary import SCENARIOS
    from forepool._studies.registry import STUDIES

    first_lines = {name: file.read_text(encoding="utf-8").splitlines()[0] for name, file in presets().items()}
    sections = {
        "Models": {name: entry.summary for name, entry in MODELS.items()} | _FIXED_FORMS,
        "Methods": {name: entry.summary for name, entry in METHODS.items()},
        "Strategies": {name: entry.summary for name, entry in STRATEGIES.items()},
        "Strategies that need no k": {name: entry.summary for name, entry in AUTO_STRATEGIES.items()},
        "Scenarios": SCENARIOS,
        "Metrics": _METRICS,
        "Stages": {name: text for study in STUDIES.values() for name, text in study.all_stages().items()},
        "Presets": {name: line.removeprefix("# ") for name, line in first_lines.items()},
    }
    for title, choices in sections.items():
        width = max(map(len, choices))
        print(title, *(f"  {name:<{width}}  {summary}" for name, summary in choices.items()), "", sep="\n")
