"""The subset study's own settings."""

from pydantic import Field, field_validator

from forepool._sections import Names, known_names
from forepool._select.registry import AUTO_STRATEGIES
from forepool._studies.settings import Levels, Settings


class WithSubsets(Settings):
    auto_strategies: Names = Field(
        [], description=f"Strategies that need no k, for `tables/auto.csv`: {', '.join(AUTO_STRATEGIES)}."
    )
    interval_levels: Levels = Field([], description="Levels in percent at which the subset study scores intervals.")
    store_combinations: bool = Field(False, description="Also write every subset's forecasts, about 1 GB for M3.")

    @field_validator("auto_strategies")
    @classmethod
    def _known_auto_strategies(cls, names: list[str]) -> list[str]:
        return names and known_names(AUTO_STRATEGIES, "strategy without a k")(names)
