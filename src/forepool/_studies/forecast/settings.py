"""The forecast's own settings."""

from typing import Annotated

from pydantic import Field

from forepool._sections import Section
from forepool._studies.settings import Levels, Settings


class ForecastSettings(Section):
    members: Annotated[int, Field(ge=2, strict=True)] | None = Field(
        None, description="k: the most models in a series' combination. Empty: any under `auto`, otherwise 8."
    )
    levels: Levels = Field(
        [80, 95], min_length=1, description="The intervals' levels in percent, as `--level` sets them."
    )
    allow_negative: bool = Field(False, description="Let a series that was never negative go below zero.")


class WithForecast(Settings):
    forecast: ForecastSettings = ForecastSettings()
