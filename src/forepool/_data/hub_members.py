"""Which of a hub's models are combined, by their metadata."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from forepool._data.hub_folder import metadata_files
from forepool._data.table import listing
from forepool._errors import InputError, match_name
from forepool._nested import read_yaml

DESIGNATED = "designated"  # in data.members: those that the hub admits to its own ensemble


class HubMembers:
    """The baseline and the blends of other members are scored, and combined only if they are named."""

    def __init__(self, hub: Path, models: list[str], wanted: Sequence[str] | None) -> None:
        self.notices: list[str] = []
        self._about = {file.stem: self._read(file) for file in metadata_files(hub)}
        self.baseline = next((name for name in models if name.lower().endswith("-baseline")), "")
        own_blend = self.baseline.rpartition("-")[0] + "-ensemble"  # older metadata lack the field
        blends = [
            name
            for name in models
            if self._about.get(name, {}).get("ensemble_of_hub_models", name == own_blend) is True
        ]
        others = [name for name in wanted or () if name.lower() != DESIGNATED]
        self._named = [name if name in models else match_name(name, models, "member") for name in others]
        self._takes_designated, self._takes_all = len(others) < len(wanted or ()), not wanted
        self.benchmarks = [name for name in dict.fromkeys([self.baseline, *blends]) if name and name not in self._named]
        if self.benchmarks:
            self.notices.append(
                "As the baseline or as blends of other members, these are not combined: "
                f"{listing(self.benchmarks, 100)}."
            )

    def is_read(self, model: str, target: Sequence[str] | None = None) -> bool:
        """For any target, or for the one that has these names."""
        about = self._about.get(model, {})
        targets = about.get("designated_targets")
        is_designated = about.get("designated_model") is True and (
            not targets or not target or any(name in targets for name in target)
        )
        return (
            self._takes_all or model in (*self._named, *self.benchmarks) or (self._takes_designated and is_designated)
        )

    def _read(self, file: Path) -> dict[str, Any]:
        try:
            about = read_yaml(file)
        except InputError:
            about = None
        if not isinstance(about, dict):
            self.notices.append(f"model-metadata/{file.name} cannot be read, so its model counts as not designated.")
        return about if isinstance(about, dict) else {}
