"""The replay: its checks and steps. Each window is a whole forecast of its own."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from forepool._backtest.rewind import rewound
from forepool._data.series import Panel
from forepool._ensemble.forecasts import BENCHMARK, COMBINATION
from forepool._errors import InputError
from forepool._hashing import file_hash
from forepool._models.base import Spec
from forepool._report.csv_files import CsvFile
from forepool._report.evaluate.verdicts import JUDGED, findings
from forepool._studies.evaluate.settings import EvaluateSettings, WithEvaluate
from forepool._studies.forecast.side_inputs import GivenFrames
from forepool._studies.forecast.study import ForecastStudy
from forepool._studies.shared.intake import Facts, Intake, Keep, whole
from forepool._studies.shared.panels import load_panel, narrowed
from forepool._studies.step import Step, tables
from forepool._studies.study import Study, model_sources

_PAGES = "forepool._report.evaluate"
_FIGURES = {"windows": "The miss of each past forecast, beside the benchmarks'. Lower is better."}
_SHOWN = {"Forecasts": "forecasts.csv", "Report": "report.html"}
_read: dict[str, Panel] = {}  # the latest file, by its content and the settings
_OF_TODAY: dict[str, Any] = {
    "overrides": None,
    "scenarios": {},
    "previous": [],
}  # settings that say nothing of a past forecast


@dataclass(frozen=True)
class EvaluateStudy(Study[WithEvaluate]):
    panel: Panel | None = None  # in place of the file
    frames: GivenFrames = field(default_factory=GivenFrames)

    settings_type = WithEvaluate
    figures = _FIGURES
    shown = _SHOWN
    least_models = 1
    needs_methods = False
    picks_models = True
    has_base_forecasts = False

    def check(self) -> None:
        self._forecast.check()

    def check_unused(self) -> None:
        if self.settings.evaluate != EvaluateSettings():
            raise InputError("setting evaluate: only `forepool evaluate` takes it")

    def data_settings(self) -> dict[str, Any]:
        return self._forecast.data_settings() | self.settings.model_dump(mode="json", include={"study", "evaluate"})

    def source_files(self) -> list[Path]:
        return self._forecast.source_files()

    def load(self, keep: Keep = whole) -> Intake:
        """All values, which are the outcomes. They need no future."""
        settings, panel = self._forecast.settings, self._panel()
        if not self._rewound(panel, "1").series:
            count, periods = self.settings.evaluate.windows, self._periods_back("1")
            raise InputError(f"{count:,} windows go back {periods:,} periods, which leaves no data. Ask for fewer.")
        study = ForecastStudy(
            settings.model_copy(update={"forecast": settings.forecast.model_copy(update={"totals": []})})
        )
        intake = study.take_in([replace(panel, regressors={}, rows={})], keep, self.frames)
        return replace(intake, sides={})

    def window(self, name: str) -> tuple[ForecastStudy, Intake]:
        """The forecast as it would have started then."""
        past = narrowed(self._rewound(self._panel(), name), self.settings)
        try:
            return self._forecast, self._forecast.take_in([past], frames=replace(self.frames, is_replay=True))
        except InputError as error:
            raise InputError(f"in the window that goes back {self._periods_back(name):,} periods: {error}") from None

    def with_facts(self, facts: Facts) -> Self:
        """The settings stay open, for each window to fill in from its own data."""
        return replace(self, facts=facts)

    def notices(self) -> list[str]:
        settings, facts = self.settings, self.facts
        unused = [f"forecast.{key}" for key in _OF_TODAY if getattr(settings.forecast, key)]
        return [
            *self._today.facts.notices,
            *[f"A replay leaves out {' and '.join(unused)}."] * bool(unused),
            *["Each window is given the regressors as they turned out, which flatters it if they were not planned."]
            * bool(settings.data.regressors),
            *["Your own forecasts have no cutoffs, so a window may be given some that were made later."]
            * bool(facts.own_members and not facts.own_have_cutoffs),
        ]

    def fetch_models(self) -> None:
        self._today.fetch_models()

    def model_specs(self) -> dict[str, Spec]:
        return self._today.model_specs()

    def wildcards(self) -> dict[str, list[str]]:
        return super().wildcards() | {"window": [str(number + 1) for number in range(self.settings.evaluate.windows)]}

    def closing_lines(self) -> list[str]:
        accuracy, by_window, of_totals = (list(CsvFile(self.settings.out / f"tables/{name}.csv")) for name in JUDGED)
        return findings(accuracy, by_window, of_totals, self._today.wording)

    @property
    def pages(self) -> str:
        return _PAGES

    def own_steps(self) -> list[Step]:
        settings, today = self.settings, self._today
        specs = [*today.model_specs().values(), *map(settings.model_spec, settings.benchmark_labels.values())]
        given = {"panel": self.panel, "frames": self.frames} if self.panel else {}
        shown = {
            "layout": asdict(today.layout),
            "candidates": [COMBINATION, *settings.benchmark_labels.values(), BENCHMARK],
        }
        results = {"forecasts": "forecasts.csv", "totals": "totals.csv"}
        results |= tables("accuracy", "accuracy_by_window", "accuracy_by_series", "accuracy_of_totals")
        return [
            Step(
                "replay",
                "forepool._run.replay",
                over=["window"],
                only={"window": self.wildcards()["window"][::-1]},  # a backtest holds the fits of the earlier ones
                reads=["cases"],
                writes={"replayed": "work/replayed/{window}.npz"},
                params={"settings": settings.resolved(), "given": given, "files": lambda _: self._file_hashes},
                loads=[*(step.module for step in today.steps()), *model_sources(*specs)],
            ),
            Step(
                "write_replay",
                f"{_PAGES}.tables",
                reads=["replayed"],
                writes=results | {"wording": "work/wording.json"},
                params=shown | {"overlap": max(settings.horizon / self._step, 1), "wording": asdict(today.wording)},
            ),
        ]

    def figure_inputs(self) -> list[str]:
        return ["accuracy_by_window", "wording"]

    def page_inputs(self) -> list[str]:
        return [*self.figure_inputs(), "accuracy", "accuracy_of_totals", "forecasts"]

    def latex_files(self) -> list[str]:
        return ["accuracy", "accuracy_by_window", *["accuracy_of_totals"] * bool(self.settings.forecast.totals)]

    @cached_property
    def _forecast(self) -> ForecastStudy:
        forecast = self.settings.forecast.model_copy(update=_OF_TODAY)
        return ForecastStudy(self.settings.model_copy(update={"study": "forecast", "forecast": forecast}))

    @cached_property
    def _today(self) -> ForecastStudy:
        """The forecast of all the data."""
        return self._forecast.with_facts(self.facts)

    @cached_property
    def _file_hashes(self) -> list[str]:
        return list(map(file_hash, self.source_files()))

    @property
    def _step(self) -> int:
        return self.settings.evaluate.step or self.settings.horizon

    def _periods_back(self, window: str) -> int:
        return self.settings.horizon + self._step * (self.settings.evaluate.windows - int(window))

    def _rewound(self, panel: Panel, window: str) -> Panel:
        return rewound(panel, self._periods_back(window), "partial" not in self.settings.forecast.skip)

    def _panel(self) -> Panel:
        """A process reads the file once for all its windows."""
        if self.panel:
            return self.panel
        key = repr((self.data_settings(), self._file_hashes))
        if key not in _read:
            _read.clear()
            _read[key] = load_panel(self.settings.for_reading())
        return _read[key]
