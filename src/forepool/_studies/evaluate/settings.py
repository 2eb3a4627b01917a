"""The replay's own settings."""

from pydantic import Field

from forepool._limits import MAX_WINDOWS
from forepool._sections import Count, Section
from forepool._studies.forecast.settings import WithForecast


class EvaluateSettings(Section):
    windows: Count = Field(
        4, le=MAX_WINDOWS, description="How many past forecasts a replay makes, as `--windows` sets it."
    )
    step: Count | None = Field(None, description="Periods from one of their cutoffs to the next. Empty: the horizon.")


class WithEvaluate(WithForecast):
    evaluate: EvaluateSettings = EvaluateSettings()
