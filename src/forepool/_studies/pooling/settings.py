"""The pooling study's own settings."""

from pydantic import Field

from forepool._sections import Count, Section
from forepool._studies.settings import Settings


class PoolingSettings(Section):
    validation: Count = Field(36, description="Periods whose rolling forecasts give the cross-validated error.")
    test: Count = Field(36, description="The last periods, whose rolling forecasts are scored.")


class WithPooling(Settings):
    pooling: PoolingSettings = PoolingSettings()
