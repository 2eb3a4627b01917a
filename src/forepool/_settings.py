"""The settings: their defaults, checks and descriptions, from which the reference is generated."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, field_validator, model_validator

from forepool._combine.options import build_method
from forepool._combine.registry import METHODS
from forepool._errors import InputError, match_name, suggestion
from forepool._models.forms import check_one_family, fixed_forms
from forepool._models.registry import MODELS, STUDY_MODELS
from forepool._sections import LOWER_CASE, Count, Names, Section, describe, explain, known_names
from forepool._select.registry import STRATEGIES
from forepool._setting_sections import BaseRates, Data, Forecast, Mcs, Pooling, Windows


class Settings(Section):
    study: Annotated[Literal["subsets", "forecast", "pooling", "base-rates"], LOWER_CASE] = Field(
        "subsets", description="What to run: `subsets`, `forecast`, `pooling` or `base-rates`."
    )
    data: Data = Data()
    models: Annotated[Names, AfterValidator(known_names(MODELS, "model", fixed_forms))] = Field(
        STUDY_MODELS, description="The base models: two or more of those in `forepool list`."
    )
    options: dict[str, dict[str, Any]] = Field(
        {}, description="Options by model or method, such as `options.ETS.forms` or `options.trimmed_mean.criterion`."
    )
    methods: Annotated[Names, AfterValidator(known_names(METHODS, "method"))] = Field(
        ["mean", "otm", "msew", "cls"], description="The combination methods."
    )
    strategies: Annotated[Names, AfterValidator(known_names(STRATEGIES, "strategy"))] = Field(
        ["S1", "S2", "S3", "S4", "S5", "S6"], description="The selection strategies."
    )
    season_length: Count | None = Field(None, description="Observations in a cycle. Empty: from the data.")
    horizon: Count = Field(1, le=10_000, description="Steps forecast from each origin. Their errors are pooled.")
    windows: Windows = Windows()
    reference_share: float = Field(
        0.2, ge=0, lt=1, description="The chance that a series with no given role becomes a reference series."
    )
    mcs: Mcs = Mcs()
    forecast: Forecast = Forecast()
    pooling: Pooling = Pooling()
    base_rates: BaseRates = BaseRates()
    seed: int = Field(1, ge=0, strict=True, description="Fixes the split, ties, networks and bootstrap.")
    shards: Annotated[Count | Literal["per-series"], LOWER_CASE] = Field(
        4, description="How many sets of series share the work, or `per-series`. It changes no result."
    )
    store_combinations: bool = Field(False, description="Also write every subset's forecasts, about 1 GB for M3.")
    out: Path = Field(Path("results"), description="The output folder, as `--out` sets it.")

    @model_validator(mode="after")
    def _consistent(self) -> "Settings":
        if self.data.forecasts and (self.data.file or self.study != "subsets"):
            raise ValueError("data.forecasts goes with study=subsets and no data.file; see also `forepool combine`")
        return self

    def check_study(self) -> None:
        """Refuse what this kind of study cannot do."""
        if self.study == "pooling":
            check_one_family(self.models, "the pooling study's AICc")
            if min(self.pooling.validation, self.pooling.test) < self.horizon:
                raise InputError("settings pooling.validation and pooling.test: each must be at least the horizon")
        elif self.study == "base-rates":
            if "bic" in self.base_rates.criteria:
                check_one_family(self.models, "base_rates.criteria=bic")
            if self.base_rates.design == "rolling" and (self.base_rates.criteria != ["bic"] or self.horizon > 1):
                raise InputError("base_rates.design=rolling goes with base_rates.criteria=bic and horizon=1")
        elif self.study == "forecast" and len(self.methods) + len(self.strategies) > 2:
            raise InputError("settings methods and strategies: a forecast takes one name in each")
        for name in self.methods if self.study in ("forecast", "subsets") else []:
            method = build_method(name, self.options.get(name, {}))
            if self.study == "forecast":
                method.check_members(name, min(self.forecast.members, len(self.models)))
                if method.information:
                    check_one_family(self.models, f"{name} by {method.information}")
            elif method.information or method.needs_references:
                raise InputError(f"in the subset study {name} has only the errors to go by, or a saved table")

    def model_options(self, name: str) -> dict[str, Any]:
        return {"form": name} if fixed_forms(name) else self.options.get(name, {})

    def recipe(self) -> dict[str, Any]:
        """The fields of a forecast's `Recipe`, as plain values."""
        method = self.methods[0]
        chosen = {"strategy": self.strategies[0], "method": method, "options": self.options.get(method, {})}
        shared = self.model_dump(include={"models", "season_length", "seed"})
        return chosen | shared | self.forecast.model_dump(exclude={"levels"}) | {"spans": list(self.windows.spans())}

    @field_validator("models")
    @classmethod
    def _enough_models(cls, models: list[str]) -> list[str]:
        if len(models) < 2:
            raise ValueError(f"a study of combinations takes at least 2 models, not {len(models)}")
        return models

    @field_validator("options")
    @classmethod
    def _valid_options(cls, options: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        named = {match_name(name, [*MODELS, *METHODS], "model or method"): given for name, given in options.items()}
        return {name: _checked_options(name, given) for name, given in named.items()}


def validate(values: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise InputError(explain(error, "setting")) from None


def _checked_options(name: str, given: dict[str, Any]) -> dict[str, Any]:
    if name in METHODS:
        method = build_method(name, given)
        return {key.lower(): getattr(method, key.lower()) for key in given}
    model = MODELS[name].load()
    fixed = {"season_length": 1, "seed": 0}
    known = [field.name for field in dataclasses.fields(model) if field.name not in fixed]
    if unknown := [key for key in given if key.lower() not in known]:
        raise ValueError(f"{name} has no option '{unknown[0]}'. {suggestion(unknown[0], known)}")
    options = {key.lower(): value for key, value in given.items()}
    try:
        built = TypeAdapter(model).validate_python(fixed | options)
    except ValidationError as error:
        raise ValueError(explain(error, f"{name} option")) from None
    return {key: getattr(built, key) for key in options}


def reference_table() -> str:
    """The table of all settings in config/README.md."""
    return "\n".join(["| key | default | meaning |", "| --- | --- | --- |", *describe(Settings)]) + "\n"
