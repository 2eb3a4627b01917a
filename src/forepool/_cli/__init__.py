"""The command line, a file a command. Each imports what it needs when called, so that all start quickly."""

import atexit
import gc
import sys
from typing import Annotated

import typer

import forepool
from forepool._cli.check import check
from forepool._cli.choices import list_choices
from forepool._cli.combine import combine
from forepool._cli.evaluate import evaluate
from forepool._cli.forecast import forecast
from forepool._cli.run import run
from forepool._errors import InputError
from forepool._garbage import collecting_seldom

app = typer.Typer(
    help="Find out which forecasts to combine, how many, and with what weights.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(forecast)
app.command()(evaluate)
app.command()(run)
app.command()(combine)
app.command()(check)
app.command("list")(list_choices)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"forepool {forepool.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


@collecting_seldom()
def main() -> None:
    atexit.register(gc.freeze)  # a last search for cycles would take most of a second
    try:
        app(prog_name="forepool")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: this takes more memory than there is. Give it less data, or smaller settings.", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        sys.exit(f"Error: {error}")
