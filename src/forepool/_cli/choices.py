"""`forepool list`."""


def list_choices() -> None:
    """List the models, methods, strategies, metrics and presets."""
    from forepool._combine.registry import METHODS
    from forepool._models.registry import MODELS
    from forepool._select.registry import STRATEGIES
    from forepool._select.summary import SCENARIOS
    from forepool._workflow.bundle import presets

    first_lines = {name: file.read_text(encoding="utf-8").splitlines()[0] for name, file in presets().items()}
    sections = {
        "Models": {name: entry.summary for name, entry in MODELS.items()},
        "Methods": {name: entry.summary for name, entry in METHODS.items()},
        "Strategies": {name: entry.summary for name, entry in STRATEGIES.items()},
        "Scenarios": SCENARIOS,
        "Metrics": {"mase": "mean absolute error over the mean absolute change before the forecast"},
        "Presets": {name: line.removeprefix("# ") for name, line in first_lines.items()},
    }
    for title, choices in sections.items():
        width = max(map(len, choices))
        print(title, *(f"  {name:<{width}}  {summary}" for name, summary in choices.items()), "", sep="\n")
