"""The settings: their defaults, checks and descriptions, from which the reference is generated."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import yaml
from pydantic import AfterValidator, Field, ValidationError, ValidationInfo, field_validator, model_validator

from forepool._combine.options import build_method
from forepool._combine.registry import METHODS
from forepool._errors import InputError, match_name
from forepool._models.base import Spec
from forepool._models.forms import check_one_family
from forepool._models.locate import anchored, is_import_path, split_path
from forepool._models.registry import MODELS, STUDY_MODELS
from forepool._models.specs import model_names, own_names, resolve
from forepool._sections import LOWER_CASE, Count, Names, Section, describe, each_once, explain, known_names
from forepool._select.registry import AUTO, AUTO_STRATEGIES, STRATEGIES, STUDY_ONLY
from forepool._setting_sections import Backtest, BaseRates, Data, Figures, Forecast, Levels, Mcs, Pooling, Windows


class Settings(Section):
    study: Annotated[Literal["subsets", "forecast", "pooling", "base-rates", "backtest"], LOWER_CASE] = Field(
        "subsets", description="What to run: `subsets`, `forecast`, `pooling`, `base-rates` or `backtest`."
    )
    data: Data = Data()
    options: dict[str, dict[str, Any]] = Field(
        {}, description="Options by model or method, such as `options.ETS.forms`. The option `model` makes a new name."
    )
    models: Names = Field(STUDY_MODELS, description="Names from `forepool list` or from `options`, or import paths.")
    methods: Names = Field(
        ["mean", "otm", "msew", "cls"],
        description="The combination methods. A forecast takes one, or none to leave it to the strategy.",
    )
    strategies: Annotated[Names, AfterValidator(known_names([*STRATEGIES, AUTO], "strategy"))] = Field(
        ["S1", "S2", "S3", "S4", "S5", "S6"],
        description=f"The selection strategies: {', '.join(STRATEGIES)}. A forecast takes one, or `{AUTO}`.",
    )
    auto_strategies: Names = Field(
        [], description=f"Strategies that need no k, for `tables/auto.csv`: {', '.join(AUTO_STRATEGIES)}."
    )
    interval_levels: Levels = Field([], description="Levels in percent at which the subset study scores intervals.")
    season_length: Count | Annotated[list[Annotated[float, Field(ge=1)]], Field(min_length=1)] | None = Field(
        None, description="Observations in a cycle, or several as in `[24, 168]`. Empty: from the data."
    )
    horizon: Count = Field(1, le=10_000, description="Steps forecast from each origin. Their errors are pooled.")
    windows: Windows = Windows()
    reference_share: float = Field(
        0.2, ge=0, lt=1, description="The chance that a series with no given role becomes a reference series."
    )
    backtest: Backtest = Backtest()
    mcs: Mcs = Mcs()
    figures: Figures = Figures()
    forecast: Forecast = Forecast()
    pooling: Pooling = Pooling()
    base_rates: BaseRates = BaseRates()
    seed: int = Field(1, ge=0, strict=True, description="Fixes the split, ties, networks and bootstrap.")
    shards: Annotated[Count | Literal["auto", "per-series"], LOWER_CASE] = Field(
        "auto", description="How many sets of series share the work, `auto` or `per-series`. It changes no result."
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
        backtest = self.backtest
        if self.study != "backtest" and (len(backtest.schemes) > 1 or backtest.test is not None):
            raise InputError("setting backtest: only study=backtest takes several schemes, or backtest.test")
        if self.study in ("pooling", "base-rates") and backtest.step:
            raise InputError(f"setting backtest.step: the origins of study={self.study} are fixed by its design")
        if backtest != Backtest() and (
            self.data.forecasts or (self.study, self.base_rates.design) == ("base-rates", "rolling")
        ):
            raise InputError("setting backtest: has no effect on a table of forecasts, or on base_rates.design=rolling")
        if self.study == "pooling":
            check_one_family(self.models, "the pooling study's AICc")
            if min(self.pooling.validation, self.pooling.test) < self.horizon:
                raise InputError("settings pooling.validation and pooling.test: each must be at least the horizon")
        elif self.study == "base-rates":
            if "bic" in self.base_rates.criteria:
                check_one_family(self.models, "base_rates.criteria=bic")
            if self.base_rates.design == "rolling" and (self.base_rates.criteria != ["bic"] or self.horizon > 1):
                raise InputError("base_rates.design=rolling goes with base_rates.criteria=bic and horizon=1")
        elif self.study == "forecast" and max(len(self.methods), len(self.strategies)) > 1:
            raise InputError("settings methods and strategies: a forecast takes one name in each")
        elif self.study == "forecast" and self.strategies[0] in STUDY_ONLY:
            raise InputError(f"setting strategies: {self.strategies[0]} is for the subset study, not for a forecast")
        elif self.study == "subsets" and AUTO in self.strategies:
            raise InputError(f"setting strategies: {AUTO} chooses its own k, so a study takes it under auto_strategies")
        if self.study != "subsets" and (self.auto_strategies or self.interval_levels):
            raise InputError("settings auto_strategies and interval_levels: only study=subsets takes them")
        for name in self.methods if self.study in ("forecast", "subsets") else []:
            method = build_method(name, self.method_options(name))
            if self.study == "forecast":
                method.check_members(name, min(self.forecast.members or len(self.models), len(self.models)))
                if method.information:
                    check_one_family(self.models, f"{name} by {method.information}")
            elif method.information or method.needs_references:
                raise InputError(f"in the subset study {name} has only the errors to go by, or a saved table")

    def model_spec(self, name: str) -> Spec:
        return resolve(name, self.options)

    def method_options(self, name: str) -> dict[str, Any]:
        return {} if name in own_names(self.options) else self.options.get(name, {})

    def recipe(self) -> dict[str, Any]:
        """The fields of a forecast's `Recipe`, as plain values."""
        method = self.methods[0] if self.methods else ""
        chosen = {"strategy": self.strategies[0], "method": method, "options": self.method_options(method)}
        shared = self.model_dump(include={"models", "seed"}) | {"season_length": round(np.min(self.season_length or 1))}
        return chosen | shared | self.forecast.model_dump(exclude={"levels"}) | {"spans": list(self.windows.spans())}

    @model_validator(mode="before")
    @classmethod
    def _name_outside_models(cls, given: Any) -> Any:
        """An import path among the models is short for a name with that path as its option `model`."""
        keys = {str(key).lower(): key for key in given} if isinstance(given, dict) else {}
        models, options = (given.get(keys[key]) if key in keys else None for key in ("models", "options"))
        if not isinstance(models, list) or not isinstance(options or {}, dict):
            return given
        options = dict(options or {})
        names = [split_path(name)[1] if is_import_path(str(name)) else name for name in models]
        for name, path in zip(names, models, strict=True):
            if name != path:
                options[name] = {"model": path} | options.get(name, {})
        return given | {keys["models"]: names, keys.get("options", "options"): options}

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, names: list[str], info: ValidationInfo) -> list[str]:
        return names if not names and info.data.get("study") == "forecast" else known_names(METHODS, "method")(names)

    @field_validator("auto_strategies")
    @classmethod
    def _known_auto_strategies(cls, names: list[str]) -> list[str]:
        return names and known_names(AUTO_STRATEGIES, "strategy without a k")(names)

    @field_validator("options")
    @classmethod
    def _valid_options(cls, given: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        options = {}
        for name, own in given.items():
            if "model" in own:
                options[name] = own | {
                    "model": anchored(str(own["model"])) if is_import_path(str(own["model"])) else own["model"]
                }
            elif (name := match_name(name, [*MODELS, *METHODS], "model or method")) in METHODS:
                method = build_method(name, own)
                options[name] = {key.lower(): getattr(method, key.lower()) for key in own}
            else:
                options[name] = {key.lower(): value for key, value in own.items()}
        for name in options.keys() & {*MODELS, *own_names(options)}:
            resolve(name, options)
        return options

    @field_validator("models")
    @classmethod
    def _known_models(cls, names: list[str], info: ValidationInfo) -> list[str]:
        if "options" not in info.data:  # they were refused, and may have held these names
            return names
        models = each_once([one for name in names for one in model_names(name, info.data["options"])], "model")
        if len(models) < 2 and info.data.get("study") != "backtest":
            raise ValueError(f"a study of combinations takes at least 2 models, not {len(models)}")
        if taken := [
            name for name in models if name.lower() in ("unique_id", "ds", "cutoff", "y", "combination", "intercept")
        ]:
            raise ValueError(f"'{taken[0]}' is the name of a column or row in the results")
        for name in models:
            resolve(name, info.data["options"])
        return models


def validate(values: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise InputError(explain(error, "setting")) from None


def reference_table() -> str:
    """The table of all settings in config/README.md."""
    return "\n".join(["| key | default | meaning |", "| --- | --- | --- |", *describe(Settings)]) + "\n"


def schema() -> str:
    """workflow/schemas/config.schema.yaml, for editors and other tools. It knows each name in one letter case only."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return yaml.safe_dump(dialect | Settings.model_json_schema(), sort_keys=False)
