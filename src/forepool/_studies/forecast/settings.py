"""The forecast's own settings."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from forepool._backtest.spans import MONTHS, checked_total, step_range
from forepool._data.options import Columns, Name
from forepool._limits import MAX_LEVELS, MAX_NAMES, MAX_TOTALS
from forepool._models.specs import model_names
from forepool._sections import AS_LIST, LOWER_CASE, Names, Section, at_most, each_once
from forepool._studies.settings import Levels, Settings

# The results have columns or levels of these names, so no key of a hierarchy can. A later column gives way instead.
RESERVED = re.compile(r"unique_id|ds|steps|forecast|(lo|hi|q)-[\d.]+|level|total|series|")


def _as_shares(quantiles: list[float]) -> list[float]:
    for share in quantiles:
        if not 0 < share < 1:
            meant = f"; for {share:g} you may mean {share / 100:g}" if 1 < share < 100 else ""
            raise ValueError(f"quantiles lie between 0 and 1{meant}")
    return sorted({round(float(share), 10) for share in quantiles})


def _by_end(totals: list[int | str]) -> list[int | str]:
    return sorted(set(totals), key=lambda total: (MONTHS.get(str(total), 0), step_range(total)[::-1], str(total)))


def _absolute(path: Path) -> Path:
    return path.expanduser().absolute()


def _existing(file: Path | None) -> Path | None:
    if file and not (file.expanduser().is_file() or file.expanduser().is_dir()):
        raise ValueError(f"there is no file {file}")
    return file and _absolute(file)


Total = Annotated[int | str, BeforeValidator(checked_total)]
ScenarioName = Annotated[Name, Field(min_length=1)]
File = Annotated[Path | None, AfterValidator(_existing)]


def _from_any_folder(name: str) -> str:
    """Jobs do not run in the user's."""
    return str(folder.absolute()) if (folder := Path(name).expanduser()).is_dir() else name


class ForecastSettings(Section):
    members: Annotated[int, Field(ge=2, strict=True)] | None = Field(
        None, description="k: the most models in a series' combination. Empty: any under `auto`, otherwise 8."
    )
    levels: Levels = Field(
        [80.0, 95.0], min_length=1, description="The intervals' levels in percent, as `--level` sets them."
    )
    quantiles: Annotated[list[float], AS_LIST, at_most(MAX_LEVELS), AfterValidator(_as_shares)] = Field(
        [], description="Quantiles to add, as shares such as 0.1 and 0.975. `--quantile` sets them."
    )
    totals: Annotated[list[Total], AS_LIST, at_most(MAX_TOTALS), AfterValidator(_by_end)] = Field(
        [],
        description="Sums to forecast, in `totals.csv`: of the next so many periods, of a range of steps, or of the "
        "running `year`, `quarter` or `month`, as in `[3, 3..6, year]`.",
    )
    benchmarks: Names = Field([], description="Models that are scored and never combined, as in `[MA, NAIVE]`.")
    allow_negative: bool = Field(False, description="Let a series that was never negative go below zero.")
    minimum: float | None = Field(None, allow_inf_nan=False, description="The least that a forecast or bound may be.")
    maximum: float | None = Field(None, allow_inf_nan=False, description="The most that a forecast or bound may be.")
    pretrained: Annotated[str, Field(min_length=1), AfterValidator(_from_any_folder)] | None = Field(
        None, description="A Chronos model to add, by hub name or folder, as in `amazon/chronos-2`."
    )
    align: bool = Field(False, description="Forecast the same dates for all series, also for those that end early.")
    shocks: Annotated[Literal["auto", "keep"], LOWER_CASE] = Field(
        "auto", description="`auto` keeps one-off spikes and slumps out of the fits, and `keep` leaves them in."
    )
    skip: Annotated[list[Literal["closed", "partial", "stopped", "new", "dates", "effects"]], AS_LIST] = Field(
        [], description="Automatic steps to turn off: `closed`, `partial`, `stopped`, `new`, `dates` or `effects`."
    )
    own: File = Field(None, description="A file of your own forecasts to join the models, as `--forecasts` sets it.")
    overrides: File = Field(None, description="A file of values that replace the forecast, as `--overrides` sets it.")
    scenarios: dict[ScenarioName, Annotated[Path, AfterValidator(_existing)]] = Field(
        {}, description="By name, files of other future regressors or events. `--scenario` sets them."
    )
    previous: Annotated[list[Annotated[Path, AfterValidator(_absolute)]], AS_LIST] = Field(
        [], description="The folders of earlier runs, whose forecasts are scored. `--previous` sets them."
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise ValueError(f"forecast.minimum, {self.minimum:g}, is above forecast.maximum, {self.maximum:g}")
        return self


class CalendarSettings(Section):
    country: str | None = Field(None, description="Whose public holidays a forecast allows for, as in `US` or `DE-BY`.")
    events: File = Field(None, description="A file of your own events, with `name`, `date` and perhaps `end`.")
    year_start: int = Field(1, ge=1, le=12, strict=True, description="The month in which a total's year starts.")

    @field_validator("country", mode="before")
    @classmethod
    def _norway(cls, country: object) -> object:
        return "NO" if country is False else country  # as YAML reads it


class HierarchySettings(Section):
    levels: Annotated[list[Columns], AS_LIST, at_most(MAX_NAMES)] = Field(
        [], description="The aggregates to forecast beside the total, by columns, as in `[[state], [state, region]]`."
    )
    method: Annotated[Literal["auto", "bottom_up", "top_down", "ols", "wls", "mint"], LOWER_CASE] = Field(
        "auto", description="How they are made to add up: `auto`, `bottom_up`, `top_down`, `ols`, `wls` or `mint`."
    )

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for level in self.levels for name in level))

    @field_validator("levels")
    @classmethod
    def _distinct(cls, levels: list[list[str]]) -> list[list[str]]:
        spelling: dict[str, str] = {}
        levels = [list(dict.fromkeys(spelling.setdefault(name.casefold(), name) for name in one)) for one in levels]
        if taken := [name for name in spelling.values() if RESERVED.fullmatch(name)]:
            raise ValueError(f"'{taken[0]}' is the name of a column or level in the results. Rename the column.")
        for place, level in enumerate(levels):
            if set(level) in map(set, levels[:place]):
                raise ValueError(f"the level [{', '.join(level)}] is listed twice")
        return levels

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if self.method != "auto" and not self.levels:
            raise ValueError("hierarchy.method needs hierarchy.levels; `[[]]` gives the total alone")
        return self


class WithForecast(Settings):
    forecast: ForecastSettings = ForecastSettings()
    calendar: CalendarSettings = CalendarSettings()
    hierarchy: HierarchySettings = HierarchySettings()

    @property
    def benchmark_labels(self) -> dict[str, str]:
        """The benchmarks' models, by what the results call them. One that is a member too is told from that."""
        names = [name for given in self.forecast.benchmarks for name in model_names(given, self.options)]
        return {name + " (benchmark)" * (name in self.models): name for name in names}

    @model_validator(mode="after")
    def _known_benchmarks(self) -> Self:
        each_once([*self.benchmark_labels.values(), "combination"], "benchmark")
        return self

    def for_reading(self) -> Self:
        """With the hierarchy's columns among the options of the reader."""
        return self.model_copy(update={"data": self.data.with_groups(self.hierarchy.columns)})
