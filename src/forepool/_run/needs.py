"""What each job asks of a cluster, and how many jobs share an allocation. It follows from the plan's sizes.

The sizes of input files cannot serve: most do not exist yet when a group of jobs is submitted.
"""

from collections.abc import Callable
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

from forepool._combine.enumeration import sample_size, subset_count
from forepool._combine.registry import load_method
from forepool._models.base import Spec, is_pretrained
from forepool._models.specs import parts
from forepool._run.job_start import EXPECTED_SECONDS
from forepool._run.plan import Plan
from forepool._run.shards import Size
from forepool._studies.study import Study


class Cost(NamedTuple):
    """For a million base forecasts in the job's shard, or in all if it has none."""

    seconds: float
    megabytes: float  # of a shard: the largest, for a job that goes through all of them


_COSTS = {
    "none": Cost(0, 0),
    "light": Cost(0.3, 100),  # reads one array a series, or a few
    "copy": Cost(3, 400),  # reads and writes all there is on each series
    "learn": Cost(3, 400),  # goes through all series, and fits to a bounded sample
    "choose": Cost(60, 400),  # combines forecasts origin by origin
    "join": Cost(5, 50),  # holds the combined backtests of all shards at once
}
_START_SECONDS, _LEARNING_SECONDS = 2, 60
_GROUP_START_SECONDS = 300  # Snakemake starts twice on the node, and plans, perhaps on a slow file system
_COMPILE_SECONDS = 45  # for a model. Any fit may land on a processor that has nothing compiled for it.
_BASE_MEGABYTES = 1000  # two Snakemake processes, Python and the compiler
_PRETRAINED_MEGABYTES = 2500  # torch, the weights of Chronos-2, and a batch
_INDEX_MEGABYTES = 1e-3  # for each series, in a job that goes through all
_FIT_SECONDS, _SLOW_FIT_SECONDS = 1e-5, 2e-3  # for each observation of each training window
_SLOW_MODULES = ("classical", "lstm", "outside", "tuned", "chronos")  # not compiled
_PERIOD_SECONDS, _SUBSET_SECONDS = 4e-5, 3e-7  # for each period, and for each of its subsets
_MARGIN = 4
_GROUP_SECONDS, _MOST_GROUPS = 120, 100  # of one stage


class Needs:
    def __init__(self, study: Study[Any], plan: Plan) -> None:
        self._study, self._settings = study, study.settings
        self._sizes = {shard: Size(*size) for shard, size in plan.sizes.items()}
        self._total, self._levels = plan.total, max(plan.facts.quantiles, 1)
        self._reading_seconds, self._reading_megabytes = plan.usage
        self._largest = max(self._sizes.values(), key=lambda size: size.rows)

    def __call__(self, work: str) -> dict[str, Callable[..., int]]:
        """A rule's resources. `work` is `read`, `compile`, `fit`, `sweep`, `replay` or one of `_COSTS`.

        Retries get more.
        """

        def seconds(wildcards: Any) -> int:
            size = self._sizes.get(wildcards.get("shard"), self._total)
            return ceil(self._seconds(work, size, wildcards.get("model") or wildcards.get("method")))

        def runtime(wildcards: Any, attempt: int) -> int:
            return _minutes(_MARGIN * seconds(wildcards) + _COMPILE_SECONDS * (work == "fit"), attempt)

        def mem_mb(wildcards: Any, attempt: int) -> int:
            kind = "join" if work == "replay" else work
            size = self._sizes.get(wildcards.get("shard"), self._total if kind == "join" else self._largest)
            megabytes = _COSTS.get(kind, _COSTS["light"]).megabytes * self._millions(size)
            megabytes += _PRETRAINED_MEGABYTES * (work == "fit" and wildcards.get("model") in self._pretrained)
            index = 0 if wildcards.get("shard") else _INDEX_MEGABYTES * self._total.series
            return ceil(_BASE_MEGABYTES + megabytes + index + self._reading_megabytes * (work == "read")) * attempt

        return {"runtime": runtime, "mem_mb": mem_mb, EXPECTED_SECONDS: seconds}

    def group_sizes(self) -> dict[str, int]:
        """Snakemake's `group-components`: enough for a job of minutes, and for a stage of a hundred jobs at most."""
        methods, shards = self._study.wildcards().get("method"), len(self._sizes)
        typical = Size(*(total // shards for total in self._total))
        fits = sum(self._seconds("fit", typical, name) for name in self._fit_rates) + self._seconds("copy", typical)
        if methods:
            sweeps = [self._seconds("sweep", typical, name) for name in methods]
            by_shard = _group_size(shards * len(sweeps), sum(sweeps) / len(sweeps))
        else:
            by_shard = _group_size(shards, self._seconds("choose", typical))
        whole = dict.fromkeys(("setup", "learn", "collect", "export", "rank", "finish"), 10**6)
        return whole | {"fit": _group_size(shards, fits), **dict.fromkeys(("understand", "sweep", "apply"), by_shard)}

    def _seconds(self, work: str, size: Size, name: str | None = None) -> float:
        if work == "read":
            return _START_SECONDS + self._reading_seconds
        if work == "compile":
            return _START_SECONDS + _COMPILE_SECONDS * len(self._fit_rates) / _MARGIN
        if work == "fit":
            return _START_SECONDS + size.fitted * self._fit_rates.get(name or "", _FIT_SECONDS)
        if work == "replay":  # a whole forecast
            return _START_SECONDS + _LEARNING_SECONDS + fit_seconds(self._study, size) + self._seconds("join", size)
        if work == "sweep":
            plan = self._study.plan
            periods = size.series * (plan.select + plan.test) * self._settings.horizon
            periods = size.rows * self._levels if self._settings.data.forecasts else periods
            each = self._period_seconds[name] if name else sum(self._period_seconds.values())
            return _START_SECONDS + periods * each
        return _START_SECONDS + _LEARNING_SECONDS * (work == "learn") + _COSTS[work].seconds * self._millions(size)

    def _millions(self, size: Size) -> float:
        return size.rows * len(self._settings.models) * self._levels / 1e6

    @cached_property
    def _pretrained(self) -> list[str]:
        return [name for name, spec in self._study.model_specs().items() if is_pretrained(spec)]

    @cached_property
    def _fit_rates(self) -> dict[str, float]:
        return _fit_rates(self._study)

    @cached_property
    def _period_seconds(self) -> dict[str, float]:
        """For each method, what all subsets of one period cost."""
        count, sample, seconds = len(self._settings.models), sample_size(self._study.facts.quantiles), {}
        for name in self._settings.methods:
            method = load_method(name, self._settings.method_options(name))
            each = (lambda _: _SUBSET_SECONDS) if method.has_kernel else method.seconds
            seconds[name] = _PERIOD_SECONDS + sum(subset_count(count, k, sample) * each(k) for k in range(2, count + 1))
        return seconds


def group_runtime(jobs: list[Any]) -> int:
    """The time limit, in minutes, of Snakemake's jobs in one allocation."""
    models = {job.wildcards.get("model") for job in jobs} - {None}
    seconds = _MARGIN * sum(job.resources[EXPECTED_SECONDS] for job in jobs)
    return _minutes(_GROUP_START_SECONDS + _COMPILE_SECONDS * len(models) + seconds, jobs[0].attempt)


def fit_seconds(study: Study[Any], size: Size) -> float:
    """An estimate for all models, on the long side."""
    return size.fitted * sum(_fit_rates(study).values())


def _fit_rates(study: Study[Any]) -> dict[str, float]:
    """For each model that is fitted, the seconds for an observation."""
    return {name: _SLOW_FIT_SECONDS if is_slow(spec) else _FIT_SECONDS for name, spec in study.model_specs().items()}


def is_slow(spec: Spec) -> bool:
    return any(part["module"].endswith(_SLOW_MODULES) for part in parts(spec))


def _minutes(seconds: float, attempt: int) -> int:
    return ceil(seconds / 60) * 3 ** (attempt - 1)


def _group_size(jobs: int, seconds_each: float) -> int:
    groups = min(max(int(jobs * seconds_each // _GROUP_SECONDS), 1), _MOST_GROUPS)
    return ceil(jobs / groups)
