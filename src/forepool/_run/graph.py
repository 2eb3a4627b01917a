"""A run's steps, and the jobs and files that follow from them."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from forepool._folder import MANIFEST
from forepool._receipts import is_cached
from forepool._run.job import Job
from forepool._run.portable_paths import map_texts
from forepool._studies.settings import Settings
from forepool._studies.step import Step
from forepool._studies.study import Study

_WILDCARD = re.compile(r"{(\w+)}")
_ALL_RESULTS = "all_results"  # but for the manifest, which reads them, and so is written last


@dataclass(frozen=True)
class Graph:
    study: Study[Any]  # with its facts
    shards: Sequence[str]
    input_hashes: dict[str, str]
    reading: Mapping[str, Any]  # the params of `prepare`
    asked: Settings  # before the data filled any in
    frames: Sequence[str] = ()  # the keys of the inputs that were data frames

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The study's own, between the reading of its data and the manifest."""
        cases = self.study.series_list | {"cases": "work/series/{shard}.npz"} | self.study.side_inputs()
        prepare = Step("prepare", "forepool._run.prepare", writes=cases, params=self.reading)
        steps = {step.name: step for step in (prepare, *self.study.steps())}
        patterns = (path for step in steps.values() if step.wanted for path in step.writes.values())
        results = _flat(self.expand(pattern) for pattern in dict.fromkeys(patterns) if not is_cached(pattern))
        manifest = Step(
            "write_manifest",
            "forepool._run.manifest",
            reads=[_ALL_RESULTS],
            writes={"manifest": MANIFEST},
            params={
                "settings": self.study.settings.resolved(),
                "input_hashes": self.input_hashes,
                "specs": list(self.study.model_specs().values()),
                "names": results,
            },
        )
        return steps | {manifest.name: manifest}

    @property
    def inputs(self) -> list[Path]:
        """The study's files, and any other that a setting names, such as a table of base rates."""
        texts: list[str] = []
        map_texts(self.study.settings.resolved(), texts.append)
        return [*self.study.source_files(), *(Path(text) for text in texts if os.path.isfile(text))]  # noqa: PTH113

    @cached_property
    def wildcards(self) -> dict[str, list[str]]:
        return self.study.wildcards() | {"shard": list(self.shards)}

    def files(self, name: str, over: Collection[str] = ()) -> str | list[str]:
        """The paths that go by this name, for each value of all wildcards but `over`. Empty if no step writes them."""
        if name == _ALL_RESULTS:
            return self.steps["write_manifest"].params["names"]
        return self.expand(self._writers[name].writes[name], over) if name in self._writers else []

    def expand(self, pattern: str, over: Collection[str] = ()) -> str | list[str]:
        free = [wildcard for wildcard in _WILDCARD.findall(pattern) if wildcard not in over]
        kept = {wildcard: f"{{{wildcard}}}" for wildcard in over}
        return [pattern.format(**kept, **values) for values in self._values(free)] if free else pattern

    def jobs(self, step: Step) -> Iterator[Job]:
        inputs, outputs = ({name: self.files(name, step.over) for name in names} for names in (step.reads, step.writes))
        for values in self._values(step.over, step.only):
            yield Job(
                step.name, step.module, _at(inputs, values), _at(outputs, values), step.params_at(values) | values
            )

    def steps_up_to(self, *names: str) -> list[Step]:
        """Those that it takes to write these files, in order. Without names, all results."""
        needed, steps = set(names or self._results), []
        for step in reversed(self.steps.values()):
            if step.wanted and needed & step.writes.keys():
                needed |= set(step.reads)
                steps.append(step)
        return steps[::-1]

    def paths(self, *names: str) -> list[str]:
        """Of these files in one list. Without names, of all results."""
        return _flat(map(self.files, names or self._results))

    @cached_property
    def _writers(self) -> dict[str, Step]:
        return {name: step for step in self.steps.values() if step.wanted for name in step.writes}

    @cached_property
    def _results(self) -> list[str]:
        return [name for name, step in self._writers.items() if not is_cached(step.writes[name])]

    def _values(self, wildcards: Sequence[str], only: Mapping[str, Any] | None = None) -> Iterator[dict[str, str]]:
        values = {**self.wildcards, **(only or {})}
        return (dict(zip(wildcards, one, strict=True)) for one in product(*(values[name] for name in wildcards)))


def _flat(named: Iterable[str | list[str]]) -> list[str]:
    return [path for files in named for path in ([files] if isinstance(files, str) else files)]


def _at(files: dict[str, str | list[str]], values: dict[str, str]) -> dict[str, str | list[str]]:
    return {
        name: paths.format(**values) if isinstance(paths, str) else [path.format(**values) for path in paths]
        for name, paths in files.items()
    }
