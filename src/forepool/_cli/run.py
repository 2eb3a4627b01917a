"""`forepool run`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from forepool._cli.flags import Changes, Cores, Out, SnakemakeArgs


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

    settings = configure(config, series, changes or [], out)
    usable = make_plan(settings).strategies(settings.strategies)
    if skipped := [name for name in settings.strategies if name not in usable]:
        print(f"Notice: there are no reference series, so {', '.join(skipped)} are skipped.", file=sys.stderr)
    raise typer.Exit(launch(settings, cores, snakemake_args or []))
