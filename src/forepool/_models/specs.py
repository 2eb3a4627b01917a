"""From a model's name and options in the settings to a `Spec`, the plain data that a job builds it from."""

import dataclasses
import re
from collections.abc import Iterable
from itertools import product
from math import prod
from typing import Any

from forepool._errors import InputError, match_name
from forepool._limits import MAX_GRID, MAX_MODEL_DEPTH, MAX_MODEL_PARTS
from forepool._models.base import Model, Spec, is_panel
from forepool._models.forms import fixed_forms
from forepool._models.registry import MODELS
from forepool._own_code import is_import_path
from forepool._registry import Entry
from forepool._sections import adapter_of, built_from_options

Options = dict[str, dict[str, Any]]
_OUTSIDE = Entry("forepool._models.outside", "Outside", "")
_OUTSIDE_PANEL = Entry("forepool._models.panel.outside", "OutsidePanel", "")
_TUNED = Entry("forepool._composite.tuned", "Tuned", "")
_WRAPPERS: Options = {  # with their default options
    "STLF": {"inner": "ETS"},
    "ADJUSTED": {"inner": "CES"},
    "BOXCOX": {"inner": "AKAIKEETS"},
    "DAMPED": {"inner": "ETS-AAdN"},
    "ROBUST": {"inner": "CES"},
    "ROOTDOTM": {"inner": "DOTM", "power": 0.5},
}


def own_names(options: Options) -> list[str]:
    """The names that the user gave to models."""
    return [name for name, given in options.items() if "model" in given]


def model_names(name: str, options: Options) -> list[str]:
    """What `name` stands for. The user's own names come first."""
    own = [one for one in own_names(options) if one.casefold() == name.casefold()]
    return own or fixed_forms(name) or [match_name(name, [*own_names(options), *MODELS], "model")]


def resolve(name: str, options: Options, within: tuple[str, ...] = ()) -> Spec:
    """Checks the options on the way."""
    if name in within:
        raise InputError(f"the model {name} contains itself")
    if len(within) >= MAX_MODEL_DEPTH:
        raise InputError(f"the model {within[0]} is nested deeper than the limit of {MAX_MODEL_DEPTH} models")
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and name in own_names(options):
        raise InputError(f"the model name {name!r} should have letters, digits and _ alone, and start with a letter")
    given = dict(options.get(name, {}))
    by_series = given.pop("by_series", {})
    if not isinstance(by_series, dict) or not all(isinstance(own, dict) for own in by_series.values()):
        raise InputError(f"{name} option by_series: should have options under each series' id")
    special = {str(series): _spec(name, given | own, options, within) for series, own in by_series.items()}
    spec = _spec(name, given, options, within)
    if any(map(is_panel, [spec, *special.values()])) and (within or special):
        cause = f"be part of {within[-1]}" if within else "differ by series"
        raise InputError(f"{name} is a panel model, and cannot {cause}")
    return spec | {"by_series": special}


def parts(spec: Any) -> list[Spec]:
    """The spec and all that it holds."""
    inner = spec.values() if isinstance(spec, dict) else spec if isinstance(spec, list) else ()
    own = [spec] if isinstance(spec, dict) and "attribute" in spec else []
    return own + [part for value in inner for part in parts(value)]


def _spec(name: str, given: dict[str, Any], options: Options, within: tuple[str, ...]) -> Spec:
    given = dict(given)
    if "grid" in given:
        grid, shared = given.pop("grid"), {key: given.pop(key) for key in ("validation", "metric") if key in given}
        if not isinstance(grid, dict) or not all(isinstance(values, list) and values for values in grid.values()):
            raise InputError(f"{name} option grid: should have a list of values under each option")
        if (count := prod(map(len, grid.values()))) > MAX_GRID:
            raise InputError(f"{name} option grid: has {count:,} points, and the limit is {MAX_GRID:,}")
        points = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
        labelled = ((" ".join(f"{k}={v}" for k, v in point.items()), given | point) for point in points)
        candidates = _held(name, ((label, _spec(name, own, options, within)) for label, own in labelled))
        if any(map(is_panel, candidates.values())):
            raise InputError(f"{name} option grid: a panel model cannot be tuned for each series")
        return _checked(name, _TUNED, shared | {"candidates": candidates})

    kind = str(given.pop("model", name))
    if is_import_path(kind):
        from forepool._models.panel.outside import looks_like_one

        if given.pop("panel", False) or looks_like_one(kind):
            return _checked(name, _OUTSIDE_PANEL, {"path": kind, "arguments": given})
        limit = {"time_limit": given.pop("time_limit")} if "time_limit" in given else {}
        return _checked(name, _OUTSIDE, {"path": kind, "arguments": given} | limit)
    kind, *others = model_names(kind, {})
    if others:
        raise InputError(f"{name} option model: should name one model")
    if fixed_forms(kind):
        if given:
            raise InputError(f"{kind} is a fixed form, and has no options")
        return {"module": MODELS[kind].module, "attribute": MODELS[kind].attribute, "options": {"form": kind}}

    def nested(names: Any) -> dict[str, Spec]:
        listed = names if isinstance(names, list) else [names]
        held = (one for text in listed for one in model_names(str(text), options))
        return _held(name, ((one, resolve(one, options, (*within, name))) for one in held))

    given = {key.lower(): value for key, value in given.items()}
    validate = bool(given) or kind in ("LSTM", "ENSEMBLE", "CHRONOS", "LIGHTGBM")
    if kind in _WRAPPERS:
        given = _WRAPPERS[kind] | given
        given["inner"] = next(iter(nested(given["inner"]).values()))
    elif kind == "ENSEMBLE":
        given["members"] = nested(given.get("members", []))
    return _checked(name, MODELS[kind], given, validate)


def _held(name: str, inner: Iterable[tuple[str, Spec]]) -> dict[str, Spec]:
    """Counted as they come, since models within models multiply."""
    specs, count = {}, 0
    for label, spec in inner:
        if (count := count + len(parts(spec | {"by_series": {}}))) > MAX_MODEL_PARTS:
            raise InputError(f"the model {name} holds more than the limit of {MAX_MODEL_PARTS:,} models")
        specs[label] = spec
    return specs


def _checked(name: str, entry: Entry, given: dict[str, Any], validate: bool = True) -> Spec:
    if validate:  # which imports the model, and perhaps the compiler
        model, shared = entry.load(), [field.name for field in dataclasses.fields(Model)]
        known = [field.name for field in dataclasses.fields(model) if field.name not in shared]
        built = built_from_options(model, name, given, known, season_length=1, seed=0)
        built.check()
        given = adapter_of(model).dump_python(built, mode="json", include=set(given))
    return {"module": entry.module, "attribute": entry.attribute, "options": given}
