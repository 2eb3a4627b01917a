"""The base-rate study's own settings."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from forepool._combine.base_rate_file import read_tables
from forepool._limits import MAX_PERIODS, MAX_ROLLING, MAX_SIMULATED
from forepool._sections import AS_LIST, LOWER_CASE, Count, Section
from forepool._studies.settings import Settings


class BaseRateSettings(Section):
    source: Annotated[Literal["competitions", "simulated", "file"], LOWER_CASE] = Field(
        "competitions", description="Without `--series`: `competitions`, `simulated`, or `file` to ask for one."
    )
    competitions: Annotated[list[Annotated[Literal["m1", "m3"], LOWER_CASE]], AS_LIST] = Field(
        ["m3"], description="`m1`, `m3` or both."
    )
    frequencies: Annotated[list[Annotated[Literal["yearly", "quarterly", "monthly"], LOWER_CASE]], AS_LIST] = Field(
        ["yearly", "quarterly", "monthly"], min_length=1, description="Of the competitions. Each gets its own tables."
    )
    m4: Annotated[list[Path], AS_LIST] = Field(
        [], description="M4's `-train.csv` files, each beside its `-test.csv`. `M4-info.csv` gives the domains."
    )
    simulated: Count = Field(200, le=MAX_SIMULATED, description="How many series to simulate.")
    criteria: Annotated[list[Annotated[Literal["bic", "validation"], LOWER_CASE]], AS_LIST] = Field(
        ["bic", "validation"], min_length=1, description="What selects a model: `bic`, `validation` or both."
    )
    design: Annotated[Literal["holdout", "rolling"], LOWER_CASE] = Field(
        "holdout", description="A `holdout` of one horizon, or the double `rolling` window of one-step forecasts."
    )
    window: int = Field(
        60, ge=8, le=MAX_PERIODS, strict=True, description="Rolling: the observations of an inner window."
    )
    evaluate: Count = Field(30, le=MAX_ROLLING, description="Rolling: the inner forecasts that name the correct model.")
    outer: Count = Field(
        90, le=MAX_ROLLING, description="Rolling: the outer windows, each with a table and a scored forecast."
    )
    start: date | None = Field(None, description="Rolling: the first date. Empty: the latest periods.")
    complete_until: date | None = Field(
        None, description="Exclude the series that have a gap between the file's first date and this one."
    )
    transform: bool = Field(False, description="Apply the codes in a FRED-MD file's row `Transform:`.")
    lasso_passes: Count | None = Field(
        None, description="glmnet's `maxit` for Diebold-Shin. Empty: its 100,000, but 5,000 in the rolling design."
    )
    domain: str = Field("Macro", description="The domain with tests and panels of its own; if absent, the largest.")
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


class WithBaseRates(Settings):
    base_rates: BaseRateSettings = BaseRateSettings()
