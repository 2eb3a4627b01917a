"""What a study is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

from forepool._backtest.origins import OriginPlan
from forepool._data.hub_folder import hub_files, is_hub
from forepool._data.parquet_folder import data_files
from forepool._errors import InputError
from forepool._models.base import Spec, build, is_panel, is_pretrained
from forepool._models.specs import parts
from forepool._own_code import source_file
from forepool._studies.settings import BacktestSettings, Settings, WindowSettings
from forepool._studies.shared.intake import Facts, Intake, Keep, whole
from forepool._studies.step import Step

Own = TypeVar("Own", bound=Settings)
_SHARED = "forepool._studies.shared"
_FIRST_STAGES = {"prepare": "read, filter and split the series"}
_FITTING_STAGES = {"base_forecasts": "fit the models, and write their forecasts"}
_LAST_STAGES = {"tables": "write the result tables", "figures": "draw the figures", "report": "write the report"}
BACKTESTS = ("cases", "backtests", "likelihoods")  # all that the models' fits leave of each series


@dataclass(frozen=True)
class Study(Generic[Own]):
    """A subclass lies in the file study.py of its folder. It imports little, since every run starts by loading all."""

    settings: Own
    facts: Facts = field(default_factory=Facts)  # empty until `with_facts`

    settings_type: ClassVar[type[Settings]] = Settings  # with the study's own keys
    figures: ClassVar[dict[str, str]]  # the captions, by the function in its figures.py
    stages: ClassVar[dict[str, str]] = {}  # its own, between the base forecasts and the tables
    shown: ClassVar[dict[str, str]] = {"Report": "report.html"}  # the files that a finished run points to
    series_list: ClassVar[dict[str, str]] = {"series": "series.csv"}  # what the list of series is written as
    least_models: ClassVar[int] = 2
    picks_models: ClassVar[bool] = False  # for `auto` among them
    needs_methods: ClassVar[bool] = True
    takes_forecasts: ClassVar[bool] = False  # a user's table, in place of the fits
    has_base_forecasts: ClassVar[bool] = True  # as a stage of their own
    compares_schemes: ClassVar[bool] = False
    exports_intervals: ClassVar[bool] = False
    is_quick_after_fits: ClassVar[bool] = False  # so that a large run need keep only those

    @classmethod
    def all_stages(cls) -> dict[str, str]:
        """Those that can be named as targets, in order. Each has a rule of its name."""
        return _FIRST_STAGES | (_FITTING_STAGES if cls.has_base_forecasts else {}) | cls.stages | _LAST_STAGES

    def check(self) -> None:
        """Refuse the settings that this study cannot follow."""
        backtest = self.settings.backtest
        if not self.compares_schemes and (len(backtest.schemes) > 1 or backtest.test is not None):
            raise InputError("setting backtest: only study=backtest takes several schemes, or backtest.test")
        if backtest != BacktestSettings() and self.settings.data.forecasts:
            raise InputError("setting backtest: has no effect on a table of forecasts")

    def check_unused(self) -> None:
        """Another study is to run. Refuse this one's settings where a user would expect them to apply there too."""

    def load(self, keep: Keep = whole) -> Intake:
        """Its series with their origins. `keep` gives what to keep of each, as all may not fit in memory."""
        raise NotImplementedError

    def preparing_steps(self) -> list[Step]:
        """Before the fits, which read what they write as `prepared`. Without any, the series are fitted as given."""
        return []

    @property
    def has_marked_dates(self) -> bool:
        """Whether the user has told of dates that neither the values nor the regressors show."""
        return False

    def own_steps(self) -> list[Step]:
        """From the base forecasts to its tables."""
        raise NotImplementedError

    def figure_inputs(self) -> Sequence[str]:
        raise NotImplementedError

    def page_inputs(self) -> Sequence[str]:
        raise NotImplementedError

    def latex_files(self) -> list[str]:
        """The `file` of each table that its report can have under these settings."""
        raise NotImplementedError

    def data_settings(self) -> dict[str, Any]:
        """The settings that decide which series there are, and their roles, origins and shards."""
        keys = {"study", "data", "season_length", "horizon", "windows", "reference_share", "seed", "shards", "backtest"}
        return self.settings.model_dump(mode="json", include=keys, exclude={"backtest": {"warm_starts"}})

    def source_files(self) -> list[Path]:
        data = self.settings.data
        hub = hub_files(data.forecasts) if data.forecasts and is_hub(data.forecasts) else []
        tables = filter(None, [None if hub else data.forecasts or data.file, data.actuals])
        return [*hub, *(file for table in tables for file in data_files(table))]

    def side_inputs(self) -> dict[str, str]:
        """What `load` reads beside the series. It has files of its own by shard, so that a change redoes no fit."""
        return {}

    def folder_hashes(self) -> dict[str, str]:
        """Of what it reads from other runs' folders."""
        return {}

    def before_replacing_results(self, out: Path) -> None:
        """Called under the folder's lock, before any result is replaced."""

    def closing_lines(self) -> list[str]:
        """What a finished run says in the terminal, from its results."""
        return []

    def source_name(self) -> str:
        """Of the data, for the report's title."""
        data = self.settings.data
        if file := data.forecasts or data.file:
            return file.name
        if data.competition == "none":
            return "a data frame"
        return (
            "airline passengers" if data.competition == "airline" else f"{data.competition.upper()}, {data.frequency}"
        )

    def with_facts(self, facts: Facts) -> Self:
        """With what the data decide filled in."""
        found = {
            "models": facts.members or self.settings.models,
            "windows": WindowSettings(**dict(zip(WindowSettings.model_fields, facts.windows, strict=True))),
            "season_length": self.settings.season_length or facts.season_length,
        }
        return type(self)(self.settings.model_copy(update=found), facts)

    def notices(self) -> list[str]:
        """What the user should know before the run, and again in the report."""
        return self.facts.notices

    def methods(self) -> list[str]:
        """The combination methods that it runs."""
        return []

    def wildcards(self) -> dict[str, list[str]]:
        """The values of each but `shard`."""
        return {"model": list(self.model_specs()), "figure": list(self.figures), "table": self.latex_files()}

    def model_specs(self) -> dict[str, Spec]:
        """Of the models that are fitted."""
        settings = self.settings
        return {} if settings.data.forecasts else {name: settings.model_spec(name) for name in settings.models}

    @property
    def plan(self) -> OriginPlan:
        return self.settings.origin_plans()[0]

    @property
    def folder(self) -> str:
        return type(self).__module__.rpartition(".")[0]

    @property
    def pages(self) -> str:
        """The package with its figures.py and its report.py."""
        return self.folder

    def fetch_models(self) -> None:
        """Before any job starts, since a cluster's nodes may have no connection."""
        for spec in filter(is_pretrained, self.model_specs().values()):
            build(spec, season_length=1, seed=0).fetch()

    def steps(self) -> list[Step]:
        """All of them, in order. They start from `cases`, the shards of what `load` gives, and `series_list`."""
        fitting = self._base_forecast_steps() if self.has_base_forecasts else []
        return [*self.preparing_steps(), *fitting, *self.own_steps(), *self._report_steps()]

    def _base_forecast_steps(self) -> list[Step]:
        settings, specs, backtests = self.settings, self.model_specs(), "work/backtests/{shard}.npz"
        panel = [name for name, spec in specs.items() if is_panel(spec)]
        single, fits = [name for name in specs if name not in panel], {"fits": "work/fits/{model}/{shard}.npz"}
        own = {"spec": lambda wildcards: specs[wildcards["model"]], "seed": settings.seed}
        by_model = partial(
            Step, module=f"{_SHARED}.fits", params=own, loads=lambda wildcards: model_sources(specs[wildcards["model"]])
        )
        across = partial(by_model, module=f"{_SHARED}.panel_fits", only={"model": panel}, wanted=bool(panel))
        fitting = [
            Step(
                "sample_series",
                f"{_SHARED}.panel_fits",
                reads=["cases", "prepared"],
                writes={"panel_sample": "work/panel_sample.npz"},
                params={"seed": settings.seed},
                wanted=bool(panel),
            ),
            across("fit_panel", over=["model"], reads=["panel_sample"], writes={"learnt": "work/learnt/{model}.npz"}),
            by_model(
                "forecast",
                over=["model", "shard"],
                reads=["cases", "prepared"],
                writes=fits,
                params=own | {"warm_starts": settings.backtest.warm_starts},
                only={"model": single},
            ),
            across(
                "forecast_panel",
                over=["model", "shard"],
                reads=["cases", "prepared", "learnt"],
                writes=fits,
                params=own | {"has_marked_dates": self.has_marked_dates},
            ),
            Step(
                "gather",
                f"{_SHARED}.fits",
                over=["shard"],
                reads=["cases", "fits"],
                writes={"backtests": backtests, "likelihoods": "work/likelihoods/{shard}.npz"},
                params={"models": settings.models, "panel": panel},
            ),
        ]
        importing = Step("import_forecasts", f"{_SHARED}.fits", ["shard"], ["cases"], {"backtests": backtests})
        export = Step(
            "write_base_forecasts",
            f"{_SHARED}.export",
            reads=["backtests", "fits"],
            writes={"base_forecasts": "base_forecasts.parquet", "forms": "forms.parquet", "failures": "failures.csv"},
            params={"models": settings.models, "intervals": self.exports_intervals},
        )
        return [*(fitting if specs else [importing]), export]

    def _report_steps(self) -> list[Step]:
        page = {"settings": self.settings.resolved(), "source": self.source_name(), "captions": self.figures}
        page |= {"specs": self.model_specs(), "latex_files": self.latex_files()}
        figures = self.settings.figures
        images = {kind: f"figures/{{figure}}.{kind}" for kind in figures.formats}
        return [
            Step(
                "draw_figure",
                f"{_SHARED}.figures",
                over=["figure"],
                reads=self.figure_inputs(),
                writes=images | {"page_figures": "work/figures/{figure}.svg"},
                params={
                    "folder": self.pages,
                    **figures.model_dump(),
                    "caption": lambda wildcards: self.figures[wildcards["figure"]],  # for Snakemake's own report
                },
                loads=[f"{self.pages}.figures"],
            ),
            Step(
                "write_report",
                f"{_SHARED}.page",
                reads=[*self.page_inputs(), "page_figures"],
                writes={"page": "report.html", "latex": "tables/{table}.tex"},
                params=page | {"folder": self.pages, "reading": self.facts.reading, "notices": self.notices()},
                loads=[f"{self.pages}.report"],
            ),
        ]


def model_sources(*specs: Spec) -> list[str | Path]:
    """The code of these models, of those that they hold, and the user's own files."""
    found = [part for spec in specs for part in parts(spec)]
    own = [source_file(part["options"]["path"]) for part in found if part["attribute"].startswith("Outside")]
    return [*(part["module"] for part in found), *own]
