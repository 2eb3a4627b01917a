"""What a runner must know about the data before any job runs."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from forepool._files import replacing
from forepool._folder import STATE
from forepool._hashing import code_hash, stable_hash
from forepool._run.graph import Graph
from forepool._run.prepare import source_hashes
from forepool._run.shards import Size, entry, lay_out_shards
from forepool._run.usage import usage_so_far
from forepool._studies.shared.intake import Facts
from forepool._studies.study import Study

_PLAN = STATE / "plan.json"
_MANY_ROWS = 10**6  # forecasts of each model, from which the steps after the fits write a gigabyte


@dataclass(frozen=True)
class Plan:
    input_hashes: dict[str, str]
    shard_count: int | str  # the setting, with `auto` resolved
    shards: dict[str, str]  # a hash of each shard's content: its jobs rerun when this changes, not its file
    sizes: dict[str, list[int]]  # each shard's `Size`
    facts: Facts
    # For a stored plan:
    key: str = ""  # a hash of all that the rest depends on
    usage: tuple[float, float] = (0, 0)  # the CPU seconds and megabytes of planning, which reads as `prepare` does

    @classmethod
    def of(
        cls, entries: list[Any], facts: Facts, hashes: dict[str, str], wanted: int | str, earlier: int | str | None
    ) -> "Plan":
        """From each series' `entry`, with the `wanted` shards, or under `auto` perhaps the `earlier` ones."""
        count, shards, sizes = lay_out_shards(entries, wanted, earlier)
        hashes = hashes or {"series": f"{sum(int(digest, 16) for digest in shards.values()) % 2**256:064x}"}
        return cls(hashes, count, shards, sizes, facts)

    @property
    def total(self) -> Size:
        return Size(*map(sum, zip(*self.sizes.values(), strict=True)))

    @property
    def is_large(self) -> bool:
        return self.total.rows > _MANY_ROWS

    def graph(self, study: Study[Any]) -> Graph:
        """The steps of the study, with what the data decide."""
        reading = {"settings": study.data_settings(), "content": self.input_hashes, "shards": self.shard_count}
        return Graph(study.with_facts(self.facts), list(self.shards), self.input_hashes, reading, study.settings)


def stored_plan(out: Path) -> Plan:
    fields = json.loads((out / _PLAN).read_bytes())
    return Plan(**fields | {"facts": Facts(**fields["facts"])})


def make_plan(study: Study[Any]) -> Plan:
    """Read the data, unless the output folder has the plan already, and fetch what the jobs will need."""
    out, hashes = study.settings.out, source_hashes(study)
    key = f"{stable_hash(study.data_settings(), hashes, code_hash(Path(__file__))):016x}"
    try:
        earlier = stored_plan(out)
    except (OSError, ValueError, TypeError, KeyError):
        earlier = None
    if earlier and earlier.key == key:
        plan = earlier
    else:
        intake = study.load(keep=entry)
        count = earlier.shard_count if earlier else None
        plan = Plan.of(intake.records, intake.facts, hashes, study.settings.shards, count)
        plan = replace(plan, key=key, usage=usage_so_far())
        with replacing(out / _PLAN) as temporary:
            temporary.write_text(json.dumps(asdict(plan)), encoding="utf-8")
    study.with_facts(plan.facts).fetch_models()
    return plan
