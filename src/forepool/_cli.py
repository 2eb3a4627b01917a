"""The command line. Each command imports what it needs, so that the others start quickly."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from forepool._errors import InputError

app = typer.Typer(
    help="Find out which forecasts to combine, how many, and with what weights.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. The value is YAML: models=[ETS,SES]."),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder.  [default: results]")]
Cores = Annotated[str, typer.Option(metavar="N", help="Jobs to run at once.")]
SnakemakeArgs = Annotated[
    list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE_ARGS...]", show_default=False)
]


@app.command()
def run(
    config: Annotated[str, typer.Option(metavar="PRESET|FILE", help="The study's settings.")] = "quick",
    series: Annotated[Path | None, typer.Option(metavar="FILE", help="Study your own series.")] = None,
    changes: Changes = None,
    out: Out = None,
    cores: Cores = "all",
    snakemake_args: SnakemakeArgs = None,
) -> None:
    """Run a study, from the series to the report."""
    from forepool._workflow.configure import configure
    from forepool._workflow.launch import launch
    from forepool._workflow.plan import make_plan

    if cores != "all" and not (cores.isdigit() and int(cores) > 0):
        raise InputError(f"--cores should be a positive number or 'all', but is '{cores}'")
    settings = configure(config, series, changes or [], out)
    usable = make_plan(settings).strategies(settings.strategies)
    if skipped := [name for name in settings.strategies if name not in usable]:
        print(f"Notice: there are no reference series, so {', '.join(skipped)} are skipped.", file=sys.stderr)
    raise typer.Exit(launch(settings, cores, snakemake_args or []))


@app.command("list")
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


def main() -> None:
    try:
        app(prog_name="forepool")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        sys.exit(f"Error: {error}")
