"""`forepool combine`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forepool._errors import InputError, match_name

if TYPE_CHECKING:
    from forepool._combine.schedule import Refitting


def combine(
    table: Annotated[Path, typer.Argument(help="Forecasts from several members, and actuals.")],
    method: Annotated[str, typer.Option(metavar="NAME", help="One of the methods in `forepool list`.")],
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
) -> None:
    """Combine forecasts that you already have."""
    from forepool._combine.dispersion import MEASURES
    from forepool._combine.fit import MethodSpec
    from forepool._combine.schedule import combine_table
    from forepool._data.read_forecasts import read_forecasts
    from forepool._report.combination import as_text, combined_table, summary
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
    forecasts = read_forecasts(table, settings.data)
    panel = combine_table(forecasts, spec, train, scheme, settings.seed)
    result = summary(panel, scheme)
    print(" ".join(forecasts.notes), *(f"Notice: {text}" for text in result["notices"]), sep="\n", file=sys.stderr)
    if out:
        out.parent.mkdir(parents=True, exist_ok=True)
        combined_table(panel).to_csv(out, index=False)
    if plot:
        from forepool._report.combination_figures import draw_combination

        draw_combination(panel, plot, measure)
    print(json.dumps(result, indent=2) if as_json else as_text(result))
