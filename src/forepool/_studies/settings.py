"""The settings that studies share: their defaults, checks and descriptions. Each study's folder has its own."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from forepool._backtest.origins import OriginPlan
from forepool._combine.registry import METHODS
from forepool._data.options import ReadOptions
from forepool._effects.ranges import DateRanges
from forepool._limits import MAX_DRAWS, MAX_HORIZON, MAX_LEVELS, MAX_NAMES, MAX_PERIODS, MAX_SEASON, MAX_SEASONS
from forepool._models.base import Spec
from forepool._models.registry import MODELS, STUDY_MODELS
from forepool._models.specs import model_names, own_names, resolve
from forepool._sections import (
    AS_LIST,
    LOWER_CASE,
    Count,
    Names,
    Periods,
    Section,
    Size,
    at_most,
    each_once,
    known_names,
)
from forepool._select.registry import AUTO, STRATEGIES
from forepool._studies.own_names import checked_entry, kind_named, names_of, with_paths_named

ALL, REST, _TEST = "all", "rest", 10


def _in_percent(levels: list[float]) -> list[float]:
    if levels and min(levels) < 1:
        raise ValueError(f"levels are percentages; for {min(levels):g} you may mean {100 * min(levels):g}")
    return sorted(set(levels))


Levels = Annotated[
    list[Annotated[float, Field(gt=0, lt=100)]], AS_LIST, at_most(MAX_LEVELS), AfterValidator(_in_percent)
]


def _within_limit(seasons: int | list[float] | None) -> int | list[float] | None:
    lengths = seasons if isinstance(seasons, list) else [seasons or 1]
    for length, limit in ((min(lengths), MAX_SEASON), (max(lengths), MAX_PERIODS)):
        if length > limit:
            raise ValueError(f"has {length:,}, and the limit is {limit:,}")
    return seasons


_Seasons = Annotated[
    Count | Annotated[list[Annotated[float, Field(ge=1)]], Field(min_length=1)] | None,
    at_most(MAX_SEASONS),
    AfterValidator(_within_limit),
]
_CountOrWord = Annotated[  # an error then speaks of the kind that was given
    Annotated[Periods, Tag("a count")] | Annotated[Literal["all", "rest"], Tag("a word")],
    Discriminator(lambda value: "a word" if isinstance(value, str) and value.isalpha() else "a count"),
    LOWER_CASE,
]


class DataSettings(ReadOptions):
    file: Path | None = Field(None, description="Your own series, as `--series` sets it.")
    forecasts: Path | None = Field(None, description="Your own forecasts, or a hub's folder, as `--forecasts` sets it.")
    actuals: Path | None = Field(None, description="Their outcomes, if in a file of their own, as `--actuals` sets it.")
    competition: Annotated[Literal["m1", "m3", "airline", "none"], LOWER_CASE] = Field(
        "m3", description="Without a file: `m1`, `m3`, `airline`, or `none` to ask for one."
    )
    frequency: Annotated[Literal["yearly", "quarterly", "monthly", "other"], LOWER_CASE] = Field(
        "monthly", description="Which series of the competition."
    )
    min_length: int = Field(0, ge=0, strict=True, description="Drop series with fewer observations.")
    min_domain_size: Count = Field(1, description="Then drop domains with fewer series.")
    sample: Count | None = Field(None, description="Then keep a seeded sample of this many series.")
    ignore: DateRanges = Field(
        [], description="Dates that a forecast keeps out of its fits, as in `[2020-03..2020-06, 2021-11-26]`."
    )

    @field_validator("file", "forecasts", "actuals")
    @classmethod
    def _exists(cls, file: Path | None) -> Path | None:
        if file and not (file.expanduser().is_file() or file.expanduser().is_dir()):
            raise ValueError(f"there is no file {file}")
        return file and file.expanduser().absolute()


class WindowSettings(Section):
    train: Periods = Field(36, description="q: origins that fit a combination's weights, and rank models for S3.")
    select: Periods = Field(10, description="s: origins that rank subsets, on the reference series and for S6.")
    test: _CountOrWord = Field(
        _TEST,
        description="The last origins of each evaluation series, which are scored. A table of forecasts also takes "
        "`all`, its default, or `rest`: those after whole windows.",
    )


class BacktestSettings(Section):
    schemes: Annotated[list[Annotated[Literal["simple", "expanding", "rolling", "fixed"], LOWER_CASE]], AS_LIST] = (
        Field(
            ["expanding"],
            min_length=1,
            description="`simple`, `expanding`, `rolling` or `fixed`; several in a comparison.",
        )
    )
    train: Size | None = Field(None, description="The first training window: a count, or a percentage such as `80%`.")
    test: Size | None = Field(None, description="In a comparison, the observations that are forecast.")
    gap: Size | None = Field(None, description="Observations between training and test, except under `simple`.")
    step: Periods | None = Field(None, description="Observations from one origin to the next.")
    warm_starts: bool = Field(
        True, description="Start each fit from the origin before. It is faster, but can end in another form."
    )

    @property
    def has_own_origins(self) -> bool:
        return self != BacktestSettings(warm_starts=self.warm_starts)


class McsSettings(Section):
    draws: Count = Field(5000, le=MAX_DRAWS, description="Bootstrap samples for each Model Confidence Set.")
    block_length: Count = Field(15, description="Observations in a bootstrap block; at most a fifth of all.")


class FigureSettings(Section):
    dpi: int = Field(130, ge=30, le=1200, strict=True, description="The resolution of the PNG files.")
    formats: Annotated[
        list[Annotated[Literal["svg", "png", "pdf"], LOWER_CASE]],
        AS_LIST,
        AfterValidator(lambda formats: each_once(formats, "format")),
    ] = Field(["svg", "png"], description="The files in `figures/`: any of `svg`, `png` and `pdf`.")
    width: float | None = Field(
        None, ge=8, le=50, description="Their width in cm, for a paper. The panels are arranged to suit it."
    )


class Settings(Section):
    study: str = ""  # the registry has the choices
    data: DataSettings = DataSettings()
    options: Annotated[dict[str, dict[str, Any]], at_most(MAX_NAMES)] = Field(
        {},
        description="By model, method or strategy, such as `options.ETS.forms`. The option `model`, `method` or "
        "`strategy` makes a new name.",
    )
    models: Names = Field(
        STUDY_MODELS,
        description="Names from `forepool list` or from `options`, or import paths. A forecast also takes `auto`.",
    )
    methods: Names = Field(
        ["mean", "otm", "msew", "cls"],
        description="Names from `forepool list` or from `options`, or import paths. A forecast takes one, or none.",
    )
    strategies: Names = Field(
        ["S1", "S2", "S3", "S4", "S5", "S6"],
        description=f"The selection strategies: {', '.join(STRATEGIES)}, or import paths. "
        f"A forecast takes one, or `{AUTO}`.",
    )
    season_length: _Seasons = Field(
        None, description="Observations in a cycle, or several as in `[24, 168]`. Empty: from the data."
    )
    horizon: Count = Field(1, le=MAX_HORIZON, description="Steps forecast from each origin. Their errors are pooled.")
    windows: WindowSettings = WindowSettings()
    reference_share: float = Field(
        0.2, ge=0, lt=1, description="The chance that a series with no given role becomes a reference series."
    )
    backtest: BacktestSettings = BacktestSettings()
    mcs: McsSettings = McsSettings()
    figures: FigureSettings = FigureSettings()
    seed: int = Field(1, ge=0, strict=True, description="Fixes the split, ties, networks and bootstrap.")
    shards: Annotated[Count | Literal["auto", "per-series"], LOWER_CASE] = Field(
        "auto", description="How many sets of series share the work, `auto` or `per-series`. It changes no result."
    )
    out: Path = Field(Path("results"), description="The output folder, as `--out` sets it.")

    @property
    def has_auto_models(self) -> bool:
        return AUTO in self.models and AUTO not in own_names(self.options)

    def model_spec(self, name: str) -> Spec:
        return resolve(name, self.options)

    def method_options(self, name: str) -> dict[str, Any]:
        own = self.options.get(name, {})
        return own if kind_named(name, own) in ("", "method") else {}

    def strategy_options(self, name: str) -> dict[str, Any]:
        own = self.options.get(name, {})
        return own if kind_named(name, own) == "strategy" else {}

    def origin_plans(self) -> list[OriginPlan]:
        """One for each backtest scheme."""
        windows, backtest = self.windows, self.backtest
        sizes = backtest.train, backtest.test, backtest.gap, backtest.step
        schemes = dict.fromkeys(backtest.schemes)
        test = windows.test if isinstance(windows.test, int) else _TEST  # a table's length decides on more
        return [OriginPlan(windows.train, windows.select, test, scheme, *sizes) for scheme in schemes]

    def resolved(self) -> dict[str, Any]:
        """As plain values. Without the folder, so that moving it redoes nothing."""
        return self.model_dump(mode="json", exclude={"out"})

    @model_validator(mode="before")
    @classmethod
    def _name_import_paths(cls, given: Any) -> Any:
        return with_paths_named(given) if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _all_of_a_table(self) -> Self:
        windows = self.windows
        if isinstance(windows.test, str) and not self.data.forecasts:
            raise ValueError(f"windows.test={windows.test} goes with a table of forecasts; give a count")
        if self.data.forecasts and "test" not in windows.model_fields_set:
            test = REST if "train" in windows.model_fields_set else ALL
            self.__dict__["windows"] = windows.model_copy(update={"test": test})  # the model is frozen
        return self

    @field_validator("methods", "strategies")
    @classmethod
    def _known_names(cls, names: list[str], info: ValidationInfo) -> list[str]:
        """The user's own come first."""
        if "options" not in info.data or (not names and info.field_name == "methods"):
            return names
        kind, built_in = ("method", [*METHODS]) if info.field_name == "methods" else ("strategy", [*STRATEGIES, AUTO])
        return known_names([*names_of(kind, info.data["options"]), *built_in], kind)(names)

    @field_validator("options")
    @classmethod
    def _valid_options(cls, given: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        options = dict(checked_entry(name, own) for name, own in given.items())
        for name in options.keys() & {*MODELS, *own_names(options)}:
            resolve(name, options)
        return options

    @field_validator("models")
    @classmethod
    def _known_models(cls, names: list[str], info: ValidationInfo) -> list[str]:
        if "options" not in info.data:  # they were refused, and may have held these names
            return names
        options = info.data["options"]
        is_auto = [name.lower() == AUTO and name not in own_names(options) for name in names]
        found = ([AUTO] if auto else model_names(name, options) for name, auto in zip(names, is_auto, strict=True))
        models = each_once([one for own in found for one in own], "model")
        if taken := [
            name for name in models if name.lower() in ("unique_id", "ds", "cutoff", "y", "combination", "intercept")
        ]:
            raise ValueError(f"'{taken[0]}' is the name of a column or row in the results")
        for name in models:
            if name != AUTO or not any(is_auto):
                resolve(name, options)
        return models
