"""The flags that several commands take."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer


def _valid_cores(cores: str) -> str:
    if cores != "all" and not re.fullmatch("0*[1-9][0-9]{0,17}", cores):
        raise typer.BadParameter(f"should be a positive number or 'all', but is '{cores}'")
    return cores


Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. The value is YAML: models=[ETS,SES]."),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder.  [default: results]")]
Cores = Annotated[str, typer.Option(metavar="N", help="Jobs to run at once.", callback=_valid_cores)]
Runner = Annotated[
    Literal["auto", "snakemake", "local"],
    typer.Option(
        metavar="auto|snakemake|local",
        help="Snakemake resumes and reruns only what changed; local starts quicker; auto goes by size.",
    ),
]
SnakemakeArgs = Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE_ARGS...]", show_default=False)]

# Of a forecast and of its replay:
SeriesFile = Annotated[Path | None, typer.Argument(metavar="SERIES", help="A CSV, TSV, xlsx, Parquet or .tsf file.")]
Horizon = Annotated[int | None, typer.Option(metavar="H", help="How many steps to forecast.")]
Config = Annotated[
    str, typer.Option(metavar="FILE", help="Settings to start from, such as a run's settings.yaml.", show_default=False)
]
Level = Annotated[
    list[float] | None, typer.Option(metavar="PERCENT", help="An interval's level.  [default: 80 and 95]")
]
Quantile = Annotated[
    list[float] | None, typer.Option(metavar="SHARE", help="A quantile to add, such as 0.1, 0.5 or 0.975.")
]
OwnForecasts = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your own forecasts, past and future, to join the models.")
]
