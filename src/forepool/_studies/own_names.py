"""The names that users give to models, methods and strategies: by an import path, or by an entry of `options`."""

import re
from typing import Any

from forepool._combine.options import checked_options
from forepool._combine.registry import METHODS
from forepool._errors import match_name
from forepool._models.registry import MODELS
from forepool._own_code import OwnFunction, anchored, is_import_path, split_path
from forepool._select.registry import AUTO_STRATEGIES, BUILT_IN, STRATEGIES

Options = dict[str, dict[str, Any]]
_LISTS = {"models": "model", "methods": "method", "strategies": "strategy"}


def with_paths_named(given: dict[Any, Any]) -> dict[Any, Any]:
    """An import path in a list is short for its function's name, with that path among the name's options."""
    keys = {str(key).lower(): key for key in given}
    options = given.get(keys.get("options")) or {}
    if not isinstance(options, dict) or not all(isinstance(own, dict) for own in options.values()):
        return given
    options, lists, paths = dict(options), {}, dict[str, str]()
    for key, kind in _LISTS.items():
        listed = given.get(keys.get(key))
        if isinstance(listed := [listed] if isinstance(listed, str) else listed, list):
            if any(map(callable, listed)):
                raise ValueError(f"{key} takes a function by its import path, as in mine.py:name or __main__:name")
            lists[keys[key]] = names = [split_path(one)[1] if is_import_path(str(one)) else one for one in listed]
            for name, path in ((name, path) for name, path in zip(names, listed, strict=True) if name != path):
                if paths.setdefault(name, kind + path) != kind + path:
                    raise ValueError(f"two functions are called {name}. Name one: options.NAME.{kind}={path}")
                options[name] = options.get(name, {}) | {kind: path}  # also over the path of a saved run
    return given | lists | {keys.get("options", "options"): options}


def kind_named(name: str, own: dict[str, Any]) -> str:
    """What this entry of `options` gives a new name to, or "" if it has the options of a built-in one."""
    if "model" in own:
        return "model"
    kind = next((kind for kind in ("method", "strategy") if kind in own), "")
    is_a_model = name.upper() in MODELS and not is_import_path(str(own.get(kind)))  # ENSEMBLE has an option `method`
    return "" if is_a_model else kind


def names_of(kind: str, options: Options) -> list[str]:
    return [name for name, own in options.items() if kind_named(name, own) == kind]


def checked_entry(name: str, own: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Of `options`, spelled as the jobs need it. Those of models are checked once all are known."""
    if not (kind := kind_named(name, own)):
        name = match_name(name, [*MODELS, *METHODS], "model or method")
        return name, checked_options(name, own) if name in METHODS else {key.lower(): own[key] for key in own}
    if is_import_path(str(own[kind])):
        own = own | {kind: anchored(str(own[kind]))}
    if kind == "model":
        return name, own
    if not re.fullmatch(r"\w[\w-]*", name, re.ASCII):  # it becomes the name of a folder
        raise ValueError(f"the {kind}'s name {name!r} should have letters, digits, _ and - alone")
    if kind == "method":
        return name, checked_options(name, own)
    if name.casefold() in map(str.casefold, [*STRATEGIES, *AUTO_STRATEGIES, BUILT_IN]):
        raise ValueError(f"{name} is a built-in strategy. Give yours another name: options.NAME.strategy={own[kind]}")
    if not is_import_path(str(own[kind])):
        raise ValueError(f"the strategy of {name} should be a function, as in mine.py:diverse, but is {own[kind]!r}")
    OwnFunction.of(kind, own).check()
    return name, own
