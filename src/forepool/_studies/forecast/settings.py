"""The forecast's own settings."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from forepool._sections import AS_LIST, LOWER_CASE, Section
from forepool._studies.settings import Levels, Settings


def _as_shares(quantiles: list[float]) -> list[float]:
    for share in quantiles:
        if not 0 < share < 1:
            meant = f"; for {share:g} you may mean {share / 100:g}" if 1 < share < 100 else ""
            raise ValueError(f"quantiles lie between 0 and 1{meant}")
    return sorted({round(float(share), 10) for share in quantiles})


def _absolute(path: Path) -> Path:
    return path.expanduser().absolute()


def _existing(file: Path | None) -> Path | None:
    if file and not file.expanduser().is_file():
        raise ValueError(f"there is no file {file}")
    return file and _absolute(file)


File = Annotated[Path | None, AfterValidator(_existing)]


class ForecastSettings(Section):
    members: Annotated[int, Field(ge=2, strict=True)] | None = Field(
        None, description="k: the most models in a series' combination. Empty: any under `auto`, otherwise 8."
    )
    levels: Levels = Field(
        [80.0, 95.0], min_length=1, description="The intervals' levels in percent, as `--level` sets them."
    )
    quantiles: Annotated[list[float], AS_LIST, AfterValidator(_as_shares)] = Field(
        [], description="Quantiles to add, as shares such as 0.1 and 0.975. `--quantile` sets them."
    )
    allow_negative: bool = Field(False, description="Let a series that was never negative go below zero.")
    minimum: float | None = Field(None, allow_inf_nan=False, description="The least that a forecast or bound may be.")
    maximum: float | None = Field(None, allow_inf_nan=False, description="The most that a forecast or bound may be.")
    align: bool = Field(False, description="Forecast the same dates for all series, also for those that end early.")
    shocks: Annotated[Literal["auto", "keep"], LOWER_CASE] = Field(
        "auto", description="`auto` keeps one-off spikes and slumps out of the fits, and `keep` leaves them in."
    )
    skip: Annotated[list[Literal["closed", "partial", "stopped", "new", "dates", "effects"]], AS_LIST] = Field(
        [], description="Automatic steps to turn off: `closed`, `partial`, `stopped`, `new`, `dates` or `effects`."
    )
    own: File = Field(None, description="A file of your own forecasts to join the models, as `--forecasts` sets it.")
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

    @field_validator("country", mode="before")
    @classmethod
    def _norway(cls, country: object) -> object:
        return "NO" if country is False else country  # as YAML reads it


class WithForecast(Settings):
    forecast: ForecastSettings = ForecastSettings()
    calendar: CalendarSettings = CalendarSettings()
