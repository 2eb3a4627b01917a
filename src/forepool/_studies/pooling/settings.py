"""The pooling study's own settings."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from forepool._sections import AS_LIST, LOWER_CASE, Periods, Section
from forepool._studies.settings import Settings


class PoolingSettings(Section):
    validation: Periods = Field(36, description="Periods whose rolling forecasts give the cross-validated error.")
    test: Periods = Field(36, description="The last periods, whose rolling forecasts are scored.")
    series: Annotated[list[str], AS_LIST] = Field([], description="The ids of the series to take. Empty: all.")
    paper: Annotated[Literal["inventory"], LOWER_CASE] | None = Field(
        None, description="`inventory` keeps the positive series of 120 observations or more, as the paper does."
    )
    earlier: Annotated[list[Path], AS_LIST] = Field(
        [], description="Output folders of this study on other data, which join the overall table."
    )

    @field_validator("earlier")
    @classmethod
    def _absolute(cls, folders: list[Path]) -> list[Path]:
        return list(dict.fromkeys(folder.expanduser().resolve() for folder in folders))


class WithPooling(Settings):
    pooling: PoolingSettings = PoolingSettings()
