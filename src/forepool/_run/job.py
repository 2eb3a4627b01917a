"""A job: one call of a step's function, from files to files. Both runners make it this way."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from forepool._run.store import Stored, load, save
from forepool._studies.step import load_function

Files = Mapping[str, str | list[str]]  # by name; a list for the outputs of several jobs, or for all shards


class Job(NamedTuple):
    name: str
    module: str
    inputs: Files
    outputs: Files
    offered: Mapping[str, Any]  # its params and wildcards

    def call(self, root: Path, read: Callable[[Path], Any] = load) -> dict[str, Any]:
        """What the function gives for each output. The paths start at `root`."""
        function = load_function(self.module, self.name)
        named = inspect.signature(function).parameters
        arguments = {name: value for name, value in self.offered.items() if name in named}
        for name, files in self.inputs.items():
            arguments[name] = (
                read(root / files) if isinstance(files, str) else Stored([root / f for f in files]) or None
            )
        made = function(**arguments)
        return made if len(self.outputs) > 1 else dict.fromkeys(self.outputs, made)

    def run(self, root: Path, read: Callable[[Path], Any] = load) -> None:
        made = self.call(root, read)
        for name, files in self.outputs.items():
            for file, value in [(files, made[name])] if isinstance(files, str) else zip(files, made[name], strict=True):
                (root / file).parent.mkdir(parents=True, exist_ok=True)
                save(root / file, value)
