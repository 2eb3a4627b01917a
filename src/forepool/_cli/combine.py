"""`forepool combine`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forepool._cli.flags import Cores, Runner, SnakemakeArgs
from forepool._errors import InputError, match_name
from forepool._files import replacing_users_file
from forepool._own_code import name_of

if TYPE_CHECKING:
    from forepool._combine.schedule import Refitting
    from forepool._studies.settings import Settings


def combine(
    table: Annotated[Path, typer.Argument(help="Forecasts from several members: a file, or a hub's folder.")],
    actuals: Annotated[Path | None, typer.Option(metavar="FILE", help="The outcomes, if the table lacks them.")] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="From `forepool list`, or FILE.py:NAME.  [default: by recent skill]"),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write tables, a report, and a hub's submissions.")
    ] = None,
    train: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Train on each series' first N cutoffs (rows, in a wide table)."),
    ] = None,
    expanding: Annotated[bool, typer.Option("--expanding", help="Fit again at each cutoff, to all before it.")] = False,
    rolling: Annotated[bool, typer.Option("--rolling", help="Fit again at each cutoff, to the N before it.")] = False,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--option",
            metavar="KEY=VALUE",
            help="An option of the method, missing=impute|drop|reweight, or collinear=mae.",
        ),
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="How to read the table, as in data.actual=Sales, or the seed."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the combined forecasts as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="DIR", help="Draw the members, the fit and the weights.")] = None,
    dispersion: Annotated[str, typer.Option(metavar="MEASURE", help="For the plot: sd, iqr or range.")] = "sd",
    cores: Cores = "all",
    runner: Runner = "auto",
    snakemake_args: SnakemakeArgs = None,
) -> None:
    """Combine forecasts that you already have.

    With --method alone, each series of a table of point forecasts is fitted on its own. --train, --expanding,
    --rolling, --json and --plot belong to that. Otherwise every cutoff is combined from what was known by then.
    """
    from forepool._data.hub_folder import is_hub
    from forepool._data.read_forecast_rows import has_quantiles
    from forepool._run.configure import configure, parse_assignment

    if snakemake_args and not save:
        raise InputError(f"{snakemake_args[0]} is one argument too many. Outcomes go in --actuals.")
    flags = {"data.forecasts": table, "data.actuals": actuals, "methods": method and [method]}
    if method and not (actuals or save or is_hub(table)):
        settings = configure("quick", table, changes or [], None)
        if not settings.data.actuals and not has_quantiles(table, settings.data, method.lower() == "linear_pool"):
            _fit_each_series(table, method, train, expanding, rolling, options, changes, as_json, out, plot, dispersion)
            return
    for flag, given in {
        "train": train,
        "expanding": expanding,
        "rolling": rolling,
        "json": as_json,
        "plot": plot,
    }.items():
        if given:
            raise InputError(f"--{flag} goes with --method and one table of point forecasts, and not with --save")
    if options and not method:
        raise InputError("--option gives an option of the --method, and there is none")
    if out and save:
        raise InputError("choose --out or --save, which writes forecasts.csv, not both")
    flags |= {
        f"options.{name_of(method)}.{key}": value
        for key, value in (parse_assignment(text, "--option") for text in options or [])
    }
    _combine_each_cutoff(
        configure("combine", None, changes or [], save, flags), bool(save), out, runner, cores, snakemake_args or []
    )


def _combine_each_cutoff(
    settings: "Settings", saves: bool, out: Path | None, runner: str, cores: str, snakemake_args: list[str]
) -> None:
    from forepool._report.combine.terminal import as_text
    from forepool._run.in_memory import InMemory
    from forepool._run.runners import run_study
    from forepool._studies.registry import study_of

    study = study_of(settings)
    if saves:
        raise typer.Exit(run_study(study, runner, cores, snakemake_args))
    _check_not_input(out, study.source_files())
    facts = (intake := study.load()).facts
    print(" ".join(facts.reading), *(f"Notice: {text}" for text in facts.notices), sep="\n", file=sys.stderr)
    outputs = InMemory(study.with_facts(facts), intake)
    if out:
        with replacing_users_file(out) as file:
            outputs["forecasts"].write(file)
    print(as_text(outputs["accuracy"], outputs["forecasts"]))


def _check_not_input(out: Path | None, inputs: list[Path]) -> None:
    if out and out.resolve() in map(Path.resolve, inputs):
        raise InputError(f"--out would replace the input, {out}. Choose another file.")


def _fit_each_series(
    table: Path,
    method: str,
    train: int | None,
    expanding: bool,
    rolling: bool,
    options: list[str] | None,
    changes: list[str] | None,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    dispersion: str,
) -> None:
    from forepool._combine.dispersion import MEASURES
    from forepool._combine.fit import MethodSpec
    from forepool._combine.schedule import combine_table
    from forepool._data.read_forecasts import read_forecasts
    from forepool._report.combination import as_text, combined_table, summary
    from forepool._report.frames import blocks_of
    from forepool._run.configure import configure, parse_assignment

    if expanding and rolling:
        raise InputError("choose --expanding or --rolling, not both")
    scheme: Refitting = "expanding" if expanding else "rolling" if rolling else "static"
    spec = MethodSpec.named(method, dict(parse_assignment(text, "--option") for text in options or []))
    measure = match_name(dispersion, MEASURES, "measure")
    for change in changes or []:
        if parse_assignment(change, "--set")[0].partition(".")[0].lower() not in ("data", "seed"):
            raise InputError(f"--set {change}: combine takes data.KEY and seed; a method's options go in --option")
    settings = configure("quick", table, changes or [], None)
    _check_not_input(out, [table])
    forecasts = read_forecasts(table, settings.data)
    panel = combine_table(forecasts, spec, train, scheme, settings.seed)
    result = summary(panel, scheme)
    print(" ".join(forecasts.notes), *(f"Notice: {text}" for text in result["notices"]), sep="\n", file=sys.stderr)
    if out:
        with replacing_users_file(out) as file:
            blocks_of(combined_table(panel)).write(file)
    if plot:
        from forepool._report.combination_figures import draw_combination

        draw_combination(panel, plot, measure)
    print(json.dumps(result, indent=2) if as_json else as_text(result))
