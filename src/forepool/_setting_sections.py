"""The sections of the settings."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from forepool._backtest.schemes import Scheme
from forepool._backtest.windows import Spans
from forepool._combine.base_rate_file import read_tables
from forepool._data.options import ReadOptions
from forepool._sections import AS_LIST, LOWER_CASE, Count, Section, Size


def _in_percent(levels: list[float]) -> list[float]:
    if levels and min(levels) < 1:
        raise ValueError(f"levels are percentages; for {min(levels):g} you may mean {100 * min(levels):g}")
    return sorted(set(levels))


Levels = Annotated[list[Annotated[float, Field(gt=0, lt=100)]], AfterValidator(_in_percent)]


class Data(ReadOptions):
    file: Path | None = Field(None, description="Your own series, as `--series` sets it.")
    forecasts: Path | None = Field(None, description="Your own forecasts, as `--forecasts` sets it.")
    competition: Annotated[Literal["m1", "m3", "airline", "none"], LOWER_CASE] = Field(
        "m3", description="Without a file: `m1`, `m3`, `airline`, or `none` to ask for one."
    )
    frequency: Annotated[Literal["yearly", "quarterly", "monthly", "other"], LOWER_CASE] = Field(
        "monthly", description="Which series of the competition."
    )
    min_length: int = Field(0, ge=0, strict=True, description="Drop series with fewer observations.")
    min_domain_size: Count = Field(1, description="Then drop domains with fewer series.")
    sample: Count | None = Field(None, description="Then keep a seeded sample of this many series.")

    @field_validator("file", "forecasts")
    @classmethod
    def _exists(cls, file: Path | None) -> Path | None:
        if file and not file.expanduser().is_file():
            raise ValueError(f"there is no file {file}")
        return file and file.expanduser().absolute()


class Windows(Section):
    train: Count = Field(36, description="q: origins that fit a combination's weights, and rank models for S3.")
    select: Count = Field(10, description="s: origins that rank subsets, on the reference series and for S6.")
    test: Count = Field(10, description="The last origins of each evaluation series, which are scored.")

    def spans(self) -> Spans:
        return Spans(self.train, self.select, self.test)


class Backtest(Section):
    schemes: Annotated[list[Annotated[Literal["simple", "expanding", "rolling", "fixed"], LOWER_CASE]], AS_LIST] = (
        Field(
            ["expanding"],
            min_length=1,
            description="`simple`, `expanding`, `rolling` or `fixed`; several in a comparison.",
        )
    )
    train: Size | None = Field(None, description="The first training window: a count, or a percentage such as `80%`.")
    test: Size | None = Field(None, description="In a comparison, the observations that are forecast.")
    gap: Size | None = Field(None, description="Observations between training and test, except under `simple`.")
    step: Count | None = Field(None, description="Observations from one origin to the next.")

    def each(self) -> list[Scheme]:
        return [Scheme(name, self.train, self.test, self.gap, self.step) for name in dict.fromkeys(self.schemes)]

    def single(self) -> Scheme:
        return self.each()[0]


class Mcs(Section):
    draws: Count = Field(5000, description="Bootstrap samples for each Model Confidence Set.")
    block_length: Count = Field(15, description="Observations in a bootstrap block; at most a fifth of all.")


class Figures(Section):
    dpi: int = Field(130, ge=30, le=1200, strict=True, description="The resolution of the PNG files.")


class Forecast(Section):
    members: Annotated[int, Field(ge=2, strict=True)] | None = Field(
        None, description="k: the most models in a series' combination. Empty: any under `auto`, otherwise 8."
    )
    levels: Levels = Field(
        [80, 95], min_length=1, description="The intervals' levels in percent, as `--level` sets them."
    )
    allow_negative: bool = Field(False, description="Let a series that was never negative go below zero.")


class Pooling(Section):
    validation: Count = Field(36, description="Periods whose rolling forecasts give the cross-validated error.")
    test: Count = Field(36, description="The last periods, whose rolling forecasts are scored.")


class BaseRates(Section):
    source: Annotated[Literal["competitions", "simulated", "file"], LOWER_CASE] = Field(
        "competitions", description="Without `--series`: `competitions`, `simulated`, or `file` to ask for one."
    )
    competitions: Annotated[list[Annotated[Literal["m1", "m3"], LOWER_CASE]], AS_LIST] = Field(
        ["m3"], description="`m1`, `m3` or both."
    )
    frequencies: Annotated[list[Annotated[Literal["yearly", "quarterly", "monthly"], LOWER_CASE]], AS_LIST] = Field(
        ["yearly", "quarterly", "monthly"], min_length=1, description="Of the competitions. Each gets its own tables."
    )
    m4: Annotated[list[Path], AS_LIST] = Field([], description="M4's `-train.csv` files, each beside its `-test.csv`.")
    simulated: Count = Field(200, description="How many series to simulate.")
    criteria: Annotated[list[Annotated[Literal["bic", "validation"], LOWER_CASE]], AS_LIST] = Field(
        ["bic", "validation"], min_length=1, description="What selects a model: `bic`, `validation` or both."
    )
    design: Annotated[Literal["holdout", "rolling"], LOWER_CASE] = Field(
        "holdout", description="A `holdout` of one horizon, or the double `rolling` window of one-step forecasts."
    )
    window: int = Field(60, ge=8, strict=True, description="Rolling: the observations of an inner window.")
    evaluate: Count = Field(30, description="Rolling: the inner forecasts that name the correct model.")
    outer: Count = Field(90, description="Rolling: the outer windows, each with a table and a scored forecast.")
    start: date | None = Field(None, description="Rolling: the first date. Empty: the latest periods.")
    transform: bool = Field(False, description="Apply the codes in a FRED-MD file's row `Transform:`.")
    table: list[dict[str, Any]] | None = Field(None, description="A saved `base_rates.json` to forecast with.")

    @field_validator("table", mode="before")
    @classmethod
    def _content(cls, table: Any) -> Any:
        """The content, so that a changed file counts as a changed setting."""
        return read_tables(Path(table)) if isinstance(table, str | Path) else table

    @field_validator("m4")
    @classmethod
    def _absolute(cls, files: list[Path]) -> list[Path]:
        return [file.expanduser().absolute() for file in files]

    @field_validator("competitions", "frequencies", "criteria")
    @classmethod
    def _each_once(cls, names: list[str]) -> list[str]:
        return list(dict.fromkeys(names))

    @property
    def length(self) -> int:
        """The periods that a rolling design takes."""
        return self.window + self.evaluate + self.outer
