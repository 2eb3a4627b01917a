"""`forepool check`."""

from pathlib import Path
from typing import Annotated

import typer

from forepool._cli.flags import Changes


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", show_default=False)],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table in the long layout.")] = False,
    forecasts: Annotated[bool, typer.Option("--forecasts", help="Read it as a table of forecasts.")] = False,
    changes: Changes = None,
) -> None:
    """Show how a file is read."""
    from forepool._data import describe
    from forepool._data.read import read_series
    from forepool._data.read_forecasts import holds_forecasts, read_forecasts
    from forepool._run.configure import configure

    settings = configure("quick", file, changes or [], None)
    if forecasts or holds_forecasts(file, settings.data):
        table = read_forecasts(file, settings.data)
        (describe.print_forecasts_csv if as_csv else describe.print_forecasts)(table)
    else:
        panel = read_series(file, settings.data)
        (describe.print_series_csv if as_csv else describe.print_series)(panel)
