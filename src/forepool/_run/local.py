"""The local runner: a loop over a study's steps, in this process and perhaps some workers. It keeps no cache."""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from forepool._compiled.cache import cache_root
from forepool._files import naming_errors
from forepool._folder import READY, SCRATCH, own_manifest
from forepool._garbage import collecting_seldom
from forepool._hashing import stable_hash
from forepool._receipts import LOCAL, state_of, write_receipt
from forepool._run import slurm
from forepool._run.audit import audit, remove_leftovers
from forepool._run.graph import Graph
from forepool._run.job import Job
from forepool._run.lock import claimed
from forepool._run.manifest import origin_of_results
from forepool._run.moving_in import move_in
from forepool._run.needs import fit_seconds, is_slow
from forepool._run.plan import Plan
from forepool._run.prepare import source_hashes
from forepool._run.progress import showing_progress
from forepool._run.saved_settings import save_settings
from forepool._run.shards import entry
from forepool._run.workers import Workers, one_thread
from forepool._studies.shared.intake import Intake
from forepool._studies.step import Step
from forepool._studies.study import Study

_WORKER_SECONDS = 4  # of estimated work, for which starting a process pays
_COMPILERS = 4  # the default models have no more families of kernels


@dataclass(frozen=True)
class LocalRun:
    graph: Graph
    seconds: float  # the estimated time of the fits
    workers: int
    compilers: int = 0  # the cores to compile on, if its models have yet to run on this machine

    @classmethod
    def of(cls, study: Study[Any], intake: Intake, cores: int, frames: Sequence[str] = ()) -> "LocalRun":
        """`frames` are the keys of the settings whose files were given as data frames."""
        entries, hashes = list(map(entry, intake.records)), source_hashes(study)
        plan = Plan.of(entries, intake.facts, hashes, study.settings.shards, None)
        seconds = fit_seconds(settled := study.with_facts(intake.facts), plan.total)
        settled.fetch_models()
        workers = max(min(cores, int(seconds / _WORKER_SECONDS)), 1)
        if study.settings.shards == "auto" and workers > len(plan.shards):
            plan = Plan.of(entries, intake.facts, hashes, workers, None)
        graph = replace(plan.graph(study), frames=frames)
        compilers = 0 if _has_run(settled).exists() else min(cores, _COMPILERS)
        return cls(replace(graph, reading={**graph.reading, "intake": intake}), seconds, workers, compilers)

    def into_folder(self) -> int:
        """Write all results, and give the number of jobs. The folder changes only once they are all made."""
        with self.claiming_folder() as (out, were_waiting):
            if were_waiting and self._made_the_results_in(out):
                return 0
            with self.replacing_results(out) as scratch:
                return self.run_steps(self.graph.steps_up_to(), scratch, in_logs=True)

    @contextmanager
    def claiming_folder(self) -> Iterator[tuple[Path, bool]]:
        """The output folder, and whether an earlier run's results were still waiting to move in, as they now have."""
        with naming_errors(out := self.graph.study.settings.out.absolute()), claimed(out):
            slurm.cancel_leftovers(out)
            yield out, move_in(out, self.graph.inputs)

    @contextmanager
    def replacing_results(self, out: Path) -> Iterator[Path]:
        """A folder to make the results in, from which they move to `out`."""
        results = self.graph.paths()
        audit(out, self.graph, results)
        remove_leftovers(out, set(results))
        shutil.rmtree(scratch := out / SCRATCH, ignore_errors=True)
        try:
            yield scratch
            shutil.rmtree(scratch / "work", ignore_errors=True)
            save_settings(out, self.graph.asked, self.graph.frames, staged=scratch)
            for name in results:
                write_receipt(scratch, name, scratch / name, LOCAL)
            self.graph.study.before_replacing_results(out)
            scratch.replace(out / READY)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        move_in(out, self.graph.inputs)

    def _made_the_results_in(self, out: Path) -> bool:
        """Whether their settings, input and code are this run's. Data frames have no hashes to tell."""
        params, manifest = self.graph.steps["write_manifest"].params, own_manifest(out) or {}
        origin = origin_of_results(params["settings"], params["input_hashes"], params["specs"])
        is_whole = all(state_of(out, name, writer=LOCAL) == "whole" for name in self.graph.paths())
        return is_whole and not self.graph.frames and origin.items() <= manifest.items()

    @contextmanager
    def outputs_beside(self, name: str) -> Iterator[dict[str, Any]]:
        """Those of the reduce that writes `name`, as its function gives them. No file outlasts the context."""
        *steps, last = self.graph.steps_up_to(name)
        with tempfile.TemporaryDirectory(prefix="forepool-") as scratch:
            self.run_steps(steps, Path(scratch))
            yield next(self.graph.jobs(last)).call(Path(scratch))

    def run_steps(self, steps: list[Step], root: Path, in_logs: bool = False) -> int:
        jobs = [list(self.graph.jobs(step)) for step in steps]
        if self.compilers:  # a shard at a time, so that the workers compile different models
            jobs = [sorted(own, key=lambda job: job.offered.get("shard", "")) for own in jobs]
        with (
            collecting_seldom(),
            self._compiling(root),
            one_thread(),
            Workers(self.workers) as workers,
            showing_progress(in_logs) as progress,
        ):
            progress.plan(total := sum(map(len, jobs)))
            for step, own in zip(steps, jobs, strict=True):
                progress.start("compiling, just once" if self.compilers and "fits" in step.writes else step.name)
                for _ in workers.run(own, root):
                    progress.advance()
        if self.compilers:
            with suppress(OSError):
                _has_run(self.graph.study).touch()
        return total

    @contextmanager
    def _compiling(self, root: Path) -> Iterator[None]:
        """Spare cores compile the models from the last one backwards, while the run starts with the first."""
        with Workers(max(spare := self.compilers - self.workers, 1)) as others:
            if spare > 0:
                specs = [spec for spec in self.graph.study.model_specs().values() if not is_slow(spec)][:0:-1]
                others.start(
                    [Job("compile_model", "forepool._run.compile", {}, {}, {"spec": one}) for one in specs], root
                )
            yield


def _has_run(study: Study[Any]) -> Path:
    """A mark in the cache of compiled code. If it is wrong, that costs only time."""
    return cache_root() / f"ran-{stable_hash(study.model_specs(), sys.prefix, Path(__file__).stat().st_mtime)}"
