"""The settings: their defaults, checks and descriptions, from which the reference is generated."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, field_validator, model_validator

from forepool._backtest.windows import Spans
from forepool._combine.options import build_method
from forepool._combine.registry import METHODS
from forepool._data.options import ReadOptions
from forepool._errors import InputError, match_name, suggestion
from forepool._models.registry import MODELS, STUDY_MODELS
from forepool._sections import LOWER_CASE, Count, Names, Section, describe, explain, known_names
from forepool._select.registry import STRATEGIES


class Data(ReadOptions):
    file: Path | None = Field(None, description="Your own series, as `--series` sets it.")
    forecasts: Path | None = Field(None, description="Your own forecasts, as `--forecasts` sets it.")
    competition: Annotated[Literal["m1", "m3"], LOWER_CASE] = Field(
        "m3", description="The data set, where there is no file."
    )
    frequency: Annotated[Literal["yearly", "quarterly", "monthly", "other"], LOWER_CASE] = Field(
        "monthly", description="Which series of the competition."
    )
    min_length: int = Field(0, ge=0, strict=True, description="Drop series with fewer observations.")
    min_domain_size: Count = Field(1, description="Then drop domains with fewer series.")
    sample: Count | None = Field(None, description="Then keep a seeded sample of this many series.")

    @field_validator("file", "forecasts")
    @classmethod
    def _exists(cls, file: Path | None) -> Path | None:
        if file and not file.expanduser().is_file():
            raise ValueError(f"there is no file {file}")
        return file and file.expanduser().absolute()


class Windows(Section):
    train: Count = Field(36, description="q: origins that fit a combination's weights, and rank models for S3.")
    select: Count = Field(10, description="s: origins that rank subsets, on the reference series and for S6.")
    test: Count = Field(10, description="The last origins of each evaluation series, which are scored.")

    def spans(self) -> Spans:
        return Spans(self.train, self.select, self.test)


class Mcs(Section):
    draws: Count = Field(5000, description="Bootstrap samples for each Model Confidence Set.")
    block_length: Count = Field(15, description="Observations in a bootstrap block; at most a fifth of all.")


class Forecast(Section):
    members: int = Field(8, ge=2, strict=True, description="k: the most models in a series' combination.")
    levels: list[Annotated[float, Field(gt=0, lt=100)]] = Field(
        [80, 95], min_length=1, description="The intervals' levels in percent, as `--level` sets them."
    )
    allow_negative: bool = Field(False, description="Let a series that was never negative go below zero.")

    @field_validator("levels")
    @classmethod
    def _in_percent(cls, levels: list[float]) -> list[float]:
        if min(levels) < 1:
            raise ValueError(f"levels are percentages; for {min(levels):g} you may mean {100 * min(levels):g}")
        return sorted(set(levels))


class Settings(Section):
    study: Annotated[Literal["subsets", "forecast"], LOWER_CASE] = Field(
        "subsets", description="What to run: the `subsets` study, or a `forecast`."
    )
    data: Data = Data()
    models: Annotated[Names, AfterValidator(known_names(MODELS, "model"))] = Field(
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
    seed: int = Field(1, ge=0, strict=True, description="Fixes the split, ties, networks and bootstrap.")
    shards: Annotated[Count | Literal["per-series"], LOWER_CASE] = Field(
        4, description="How many sets of series share the work, or `per-series`. It changes no result."
    )
    store_combinations: bool = Field(False, description="Also write every subset's forecasts, about 1 GB for M3.")
    out: Path = Field(Path("results"), description="The output folder, as `--out` sets it.")

    @model_validator(mode="after")
    def _consistent(self) -> "Settings":
        if self.data.forecasts and (self.data.file or self.study == "forecast"):
            raise ValueError("data.forecasts goes with neither data.file nor study=forecast; see `forepool combine`")
        return self

    def recipe(self) -> dict[str, Any]:
        """The fields of a forecast's `Recipe`, as plain values."""
        if len(self.methods) + len(self.strategies) > 2:
            raise InputError("settings methods and strategies: a forecast takes one name in each")
        method = self.methods[0]
        build_method(method, self.options.get(method, {})).check_members(
            method, min(self.forecast.members, len(self.models))
        )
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
