"""Fills the cache of compiled code once, so that Snakemake's many processes only load it."""

from typing import Any

import numpy as np

from forepool._backtest.rolling import roll
from forepool._combine.registry import METHODS
from forepool._compiled.cache import cache_root
from forepool._hashing import stable_hash
from forepool._models.base import Spec, build


def compile_kernels(models: list[Spec], methods: list[str], code: Any) -> str:
    """Call each model and method once."""
    done = cache_root() / f"compiled-{stable_hash(models, methods, code)}"
    if not done.exists():
        generator = np.random.default_rng(0)
        for spec in models:
            compile_model(spec)
        for name in methods:
            if kernel := METHODS[name].load()().kernel():
                kernel(generator.normal(size=(6, 2)), np.ones((2, 6), bool), np.arange(2), np.ones((2, 2), bool))
        done.touch()
    return ""


def compile_model(spec: Spec) -> None:
    y = 1 + 0.2 * np.sin(np.arange(60) * np.pi / 2) + 0.01 * np.random.default_rng(0).normal(size=60).cumsum()
    if (model := build(spec, season_length=4, seed=0)).compiled:
        roll(model, y, np.array([len(y)]), 1)
