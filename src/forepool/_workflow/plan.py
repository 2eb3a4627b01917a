"""What the Snakefile must know about the data before any job runs."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from forepool._data.base_rate_sets import m4_test_file
from forepool._data.series import EVALUATION, REFERENCE
from forepool._errors import InputError
from forepool._files import replacing
from forepool._hashing import code_hash, file_hash, stable_hash
from forepool._intake.load import load_intake
from forepool._select.notices import sweep_notices
from forepool._select.registry import NEED_REFERENCE
from forepool._setting_sections import Windows
from forepool._settings import Settings
from forepool._workflow.folder import STATE
from forepool._workflow.job import usage_so_far
from forepool._workflow.shards import entry, lay_out_shards

_PLAN = STATE / "plan.json"
_DATA_KEYS = {"study", "data", "season_length", "horizon", "windows", "reference_share", "seed", "shards", "backtest"}
_STUDY_KEYS = {"pooling": {"pooling"}, "base-rates": {"base_rates"}}


@dataclass(frozen=True)
class Plan:
    key: str  # a hash of all that the rest depends on
    input_hashes: dict[str, str]
    shard_count: int | str  # the setting, with `auto` resolved
    shards: dict[str, str]  # a hash of each shard's content: its jobs rerun when this changes, not its file
    sizes: dict[str, list[int]]  # each shard's `Size`
    members: list[str]  # of a table of forecasts
    windows: dict[str, int]
    season_length: int | list[float]
    roles: dict[str, int]  # how many series have each
    reading: list[str]
    data_notices: list[str]
    usage: tuple[float, float]  # the CPU seconds and megabytes of planning, which reads the data as `prepare` does

    def resolve(self, settings: Settings) -> Settings:
        """The settings with what the data decide filled in."""
        has_reference = settings.study != "subsets" or self.roles[REFERENCE]
        strategies = [name for name in settings.strategies if has_reference or name not in NEED_REFERENCE]
        if not strategies:
            wanted = ", ".join(settings.strategies)
            raise InputError(f"setting strategies: {wanted} need reference series, and there are none")
        found: dict[str, Any] = {"models": self.members or settings.models, "windows": Windows(**self.windows)}
        found["auto_strategies"] = [
            name for name in settings.auto_strategies if has_reference or name not in NEED_REFERENCE
        ]
        return settings.model_copy(
            update=found | {"strategies": strategies, "season_length": settings.season_length or self.season_length}
        )

    def notices(self, settings: Settings) -> list[str]:
        """What the user should know before the run, and again in the report."""
        settings.check_study()
        if settings.study != "subsets":
            return self.data_notices
        resolved = self.resolve(settings)
        skipped = [name for name in settings.strategies if name not in resolved.strategies]
        skipped += [name for name in settings.auto_strategies if name not in resolved.auto_strategies]
        train, select, test = resolved.windows.spans()
        rows = (self.roles[REFERENCE] * select + self.roles[EVALUATION] * (select + 2 * test)) * settings.horizon
        return [
            *self.data_notices,
            *[f"There are no reference series, so {', '.join(skipped)} are skipped."] * bool(skipped),
            *sweep_notices(
                len(resolved.models),
                settings.methods,
                rows,
                train * settings.horizon,
                {name: settings.method_options(name) for name in settings.methods},
            ),
        ]


def data_settings(settings: Settings) -> dict[str, Any]:
    """The settings that decide which series there are, and their roles, origins and shards."""
    keys = _DATA_KEYS | _STUDY_KEYS.get(settings.study, set())
    return settings.model_dump(mode="json", include=keys, exclude={"base_rates": {"table", "criteria"}})


def source_files(settings: Settings) -> list[Path]:
    file = settings.data.forecasts or settings.data.file
    return [file] if file else [path for train in settings.base_rates.m4 for path in (train, m4_test_file(train))]


def source_hashes(settings: Settings) -> dict[str, str]:
    return {path.name: file_hash(path) for path in source_files(settings)}


def stored_plan(out: Path) -> Plan:
    return Plan(**json.loads((out / _PLAN).read_bytes()))


def make_plan(settings: Settings) -> Plan:
    """Read the data, unless the output folder has the plan already."""
    hashes = source_hashes(settings)
    key = f"{stable_hash(data_settings(settings), hashes, code_hash(Path(__file__))):016x}"
    try:
        earlier = stored_plan(settings.out)
    except (OSError, ValueError, TypeError):
        earlier = None
    if earlier and earlier.key == key:
        return earlier
    intake = load_intake(settings, keep=entry)
    count, shards, sizes = lay_out_shards(intake.records, settings.shards, earlier.shard_count if earlier else None)
    plan = Plan(
        key,
        hashes or {"series": f"{sum(int(digest, 16) for digest in shards.values()) % 2**256:064x}"},
        count,
        shards,
        sizes,
        intake.models if settings.data.forecasts else [],
        intake.spans._asdict(),
        intake.season_length,
        {role: sum(one.role == role for one in intake.series) for role in (REFERENCE, EVALUATION)},
        intake.reading,
        intake.notices,
        usage_so_far(),
    )
    with replacing(settings.out / _PLAN) as temporary:
        temporary.write_text(json.dumps(asdict(plan)), encoding="utf-8")
    return plan
