"""A line of a registry: names its code without importing it, so that listing and planning stay quick."""

from importlib import import_module
from typing import Any, NamedTuple


class Entry(NamedTuple):
    module: str
    attribute: str
    summary: str

    def load(self) -> Any:
        return getattr(import_module(self.module), self.attribute)
