"""What the Snakefile must know about the data before any job runs."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from forepool._data.panel import load_panel, shard_of
from forepool._data.series import EXCLUDED, REFERENCE, Panel, Series
from forepool._errors import InputError
from forepool._hashing import code_hash, file_hash, stable_hash
from forepool._select.registry import NEED_REFERENCE
from forepool._settings import Settings
from forepool._workflow.store import replacing

_DATA_KEYS = {"data", "season_length", "horizon", "windows", "reference_share", "seed", "shards"}


@dataclass(frozen=True)
class Plan:
    key: str  # a hash of all that the rest depends on
    input_hashes: dict[str, str]
    shards: dict[str, str]  # a hash of each shard's content: its jobs rerun when this changes, not its file
    season_length: int
    has_reference: bool

    def strategies(self, wanted: list[str]) -> list[str]:
        usable = [name for name in wanted if self.has_reference or name not in NEED_REFERENCE]
        if not usable:
            raise InputError(f"setting strategies: {', '.join(wanted)} need reference series, and there are none")
        return usable


def data_settings(settings: Settings) -> dict[str, Any]:
    """The settings that decide which series there are, and their roles and shards."""
    return settings.model_dump(mode="json", include=_DATA_KEYS)


def make_plan(settings: Settings) -> Plan:
    """Read the data, unless the output folder has the plan already. Each cluster job parses the Snakefile."""
    file = settings.data.file
    hashes = {file.name: file_hash(file)} if file else {}
    key = f"{stable_hash(data_settings(settings), hashes, code_hash(Path(__file__))):016x}"
    stored = settings.out / "work" / "plan.json"
    try:
        if (plan := Plan(**json.loads(stored.read_text(encoding="utf-8")))).key == key:
            return plan
    except (OSError, ValueError, TypeError):
        pass
    panel = load_panel(settings)
    digests = {name: _digest(series) for name, series in split_into_shards(panel, settings.shards).items()}
    hashes = hashes or {settings.data.competition: _digest(panel.series)}
    plan = Plan(key, hashes, digests, panel.season_length, any(one.role == REFERENCE for one in panel.series))
    with replacing(stored) as temporary:
        temporary.write_text(json.dumps(asdict(plan)), encoding="utf-8")
    return plan


def split_into_shards(panel: Panel, shards: int | str) -> dict[str, list[Series]]:
    """The series that take part, by shard. No shard is empty."""
    groups: dict[str, list[Series]] = {}
    for series in panel.series:
        if series.role != EXCLUDED:
            groups.setdefault(shard_of(series.id, shards), []).append(series)
    return dict(sorted(groups.items()))


def _digest(shard: list[Series]) -> str:
    digest = hashlib.sha256()
    for series in shard:
        digest.update(repr((series.id, series.domain, series.role, len(series.y))).encode())
        digest.update(series.ds.tobytes() + series.y.tobytes())
    return digest.hexdigest()
