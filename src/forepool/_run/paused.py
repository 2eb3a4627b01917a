"""A local run that stopped before its last steps, and can take them when they are asked for."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from forepool._run.graph import Graph
from forepool._run.local import LocalRun
from forepool._run.store import Stored
from forepool._spool import Spool
from forepool._studies.step import Step


@dataclass(frozen=True)
class PausedRun:
    """What the further steps need is spooled, so that no named file outlasts a call."""

    graph: Graph
    done: list[str]  # the steps' names
    files: Spool[bytes]  # by path

    @classmethod
    def of(cls, run: LocalRun, *names: str) -> "PausedRun":
        """Once the files of these names are written."""
        graph, steps = run.graph, run.graph.steps_up_to(*names)
        needed = {name for step in graph.steps_up_to() if step not in steps for name in step.reads}
        with tempfile.TemporaryDirectory(prefix="forepool-") as scratch:
            run.run_steps(steps, root := Path(scratch))
            paths = [*graph.paths(*needed), *graph.paths()]
            files = Spool[bytes]()
            for path in (path for path in dict.fromkeys(paths) if (root / path).exists()):
                files.add(path, (root / path).read_bytes())
        return cls(replace(graph, reading={}), [step.name for step in steps], files)

    def __getstate__(self) -> dict[str, Any]:
        """Without the graph's cached steps, which pickle cannot store."""
        return vars(self) | {"graph": replace(self.graph)}

    @contextmanager
    def outputs_beside(self, name: str) -> Iterator[dict[str, Any]]:
        """Those of the reduce that writes `name`, as its function gives them."""
        *steps, last = self._to_do(name)
        with self._unpacked() as root:
            LocalRun(self.graph, 0, 1).run_steps(steps, root)
            yield next(self.graph.jobs(last)).call(root)

    @contextmanager
    def stored(self, name: str) -> Iterator[Stored]:
        with self._unpacked() as root:
            yield Stored([root / path for path in self.graph.paths(name)])

    @contextmanager
    def written(self, name: str) -> Iterator[Path]:
        """The one file of this name."""
        with self._unpacked() as root:
            LocalRun(self.graph, 0, 1).run_steps(self._to_do(name), root)
            yield root / self.graph.paths(name)[0]

    def into_folder(self, out: Path) -> None:
        """Take the remaining steps, and write all results as the command would."""
        study = self.graph.study
        graph = replace(self.graph, study=replace(study, settings=study.settings.model_copy(update={"out": out})))
        run = LocalRun(graph, 0, 1)
        with run.claiming_folder() as (folder, _), run.replacing_results(folder) as scratch:
            self._unpack(scratch)
            run.run_steps(self._to_do(), scratch)

    def _to_do(self, *names: str) -> list[Step]:
        return [step for step in self.graph.steps_up_to(*names) if step.name not in self.done]

    @contextmanager
    def _unpacked(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="forepool-") as scratch:
            self._unpack(Path(scratch))
            yield Path(scratch)

    def _unpack(self, root: Path) -> None:
        for path, content in self.files.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(content)
