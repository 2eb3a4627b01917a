"""`forepool combine`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from forepool._cli.flags import Changes
from forepool._errors import InputError

if TYPE_CHECKING:
    from forepool._combine.schedule import Scheme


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
        typer.Option("--option", metavar="KEY=VALUE", help="An option of the method, or missing=impute|drop|reweight."),
    ] = None,
    changes: Changes = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the combined forecasts as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="DIR", help="Draw the fit, weights and dispersion.")] = None,
    dispersion: Annotated[str, typer.Option(metavar="MEASURE", help="For the plot: sd, iqr or range.")] = "sd",
) -> None:
    """Combine forecasts that you already have."""
    from forepool._combine.dispersion import MEASURES
    from forepool._combine.fit import Recipe
    from forepool._combine.schedule import combine_table
    from forepool._data.read_forecasts import read_forecasts
    from forepool._errors import match_name
    from forepool._report.combination import as_text, combined_table, summary

    if expanding and rolling:
        raise InputError("choose --expanding or --rolling, not both")
    scheme: Scheme = "expanding" if expanding else "rolling" if rolling else "static"
    recipe, measure = Recipe.named(method, _method_options(options or [])), match_name(dispersion, MEASURES, "measure")
    forecasts = read_forecasts(table, READ_OPTIONS)
    panel = combine_table(forecasts, recipe, train, scheme)
    result = summary(panel, scheme)
    for notice in [*forecasts.notes, *result["notices"]]:
        print(f"Notice: {notice}", file=sys.stderr)
    if out:
        out.parent.mkdir(parents=True, exist_ok=True)
        combined_table(panel).to_csv(out, index=False)
    if plot:
        from forepool._report.combination_figures import draw_combination

        draw_combination(panel, plot, measure)
    print(json.dumps(result, indent=2) if as_json else as_text(result))


def _method_options(assignments: list[str]) -> dict[str, Any]:
    from forepool._workflow.configure import parse_assignment

    return dict(parse_assignment(text, "--option") for text in assignments)
