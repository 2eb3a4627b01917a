"""Paths in a file of settings that move with the file: `<here>/../sales.csv`. Others start at the working folder."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from forepool._own_code import split_path

HERE = "<here>/"


def map_texts(value: Any, change: Callable[[str], Any]) -> Any:
    """With each text changed, however deep in mappings and lists."""
    if isinstance(value, dict):
        return {key: map_texts(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [map_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def from_here(text: str, folder: Path) -> str:
    """The absolute path, where `text` is one of those that a file in `folder` holds."""
    return os.path.normpath(folder.resolve() / text.removeprefix(HERE)) if text.startswith(HERE) else text


def to_here(text: str, folder: Path) -> str:
    """For a file in `folder`, where `text` is the absolute path of a file, a folder, or code as `file.py:name`."""
    code, _ = split_path(text)
    file = code if code.endswith(".py") else text
    path, folder = Path(file), folder.resolve()
    if not (path.is_absolute() and os.path.exists(path)):  # noqa: PTH110  # pathlib raises at a very long text
        return text
    # Through the user's links or past them, whichever stays closer. A link's own name is the input's name.
    routes = []
    for spelling in (Path(os.path.normpath(path)), path.parent.resolve() / path.name):
        # What shares only the root with the folder is unlikely to move with it.
        if spelling.parts[:2] == folder.parts[:2] and spelling.resolve() == path.resolve():
            routes.append(Path(os.path.relpath(spelling, folder)))
    if not routes:
        return text
    return HERE + min(routes, key=lambda route: route.parts.count("..")).as_posix() + text.removeprefix(file)
