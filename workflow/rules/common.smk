from pathlib import Path

from forepool._combine.registry import METHODS
from forepool._hashing import code_hash, module_path, stable_hash
from forepool._models.locate import source_file
from forepool._models.specs import parts
from forepool._report.catalogue import FIGURES, PAGES
from forepool._select.registry import STRATEGIES
from forepool._settings import validate
from forepool._workflow.attach import attach, exit_on_bad_input, size_groups
from forepool._workflow.needs import Needs
from forepool._workflow.plan import data_settings

with exit_on_bad_input():
    given = validate(config)
    plan = attach(workflow, given)
    settings = plan.resolve(given)
    notices = plan.notices(given)

needs = Needs(settings, plan)
size_groups(needs)

ENVIRONMENT = "../../envs/forepool.yaml"
SHARDS = list(plan.shards)
SIZES = range(2, len(settings.models) + 1)
SPANS = list(settings.windows.spans())
MCS = settings.mcs.model_dump() | {"seed": settings.seed}
SWEPT = settings.methods if settings.study in ("subsets", "forecast") else []
FITTED = [] if settings.data.forecasts else settings.models
SPECS = {name: settings.model_spec(name) for name in FITTED}
# A forecast adds its notes to the list of series later on.
PREPARED_SERIES = "work/series.csv" if settings.study == "forecast" else "series.csv"
# Without the folder, so that moving it redoes nothing.
RESOLVED = settings.model_dump(mode="json", exclude={"out"})
COMBINATIONS = expand(
    "combinations/{method}/{shard}.parquet",
    method=settings.methods if settings.store_combinations and settings.study == "subsets" else [],
    shard=SHARDS,
)


wildcard_constraints:
    shard="[0-9a-f]+",
    k=r"\d+",


def code(script, *entries):
    """A hash of the library code that a script runs, with that of the registry entries that it loads."""
    modules = [module_path(entry.module) for entry in entries]
    return code_hash(Path(workflow.basedir, "scripts", f"{script}.py"), *modules)


def model_code(*specs):
    """A hash of the code of these models, those that they hold, and the user's own files."""
    found = [part for spec in specs for part in parts(spec)]
    own = [source_file(part["options"]["path"]) for part in found if part["attribute"] == "Outside"]
    return code_hash(*(module_path(part["module"]) for part in found), *own)


def content(wildcards):
    """A hash of the series of the job's shard, or of all. Every rule that reads a shard's file needs it.

    Those files are written again whenever any series changes, so they count as ancient, and this decides what reruns.
    """
    return plan.shards.get(wildcards.get("shard")) or stable_hash(plan.shards)


def for_each_shard(pattern):
    return expand(pattern, shard=SHARDS, allow_missing=True)


def for_each_method(pattern):
    return expand(pattern, method=settings.methods, allow_missing=True)
