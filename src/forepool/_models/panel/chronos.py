"""A pretrained forecaster of the Chronos family (Ansari and others, 2024 and 2025)."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from forepool._ensemble.knots import MEDIAN, PARTS, SHARES
from forepool._errors import InputError
from forepool._models.base import History
from forepool._models.panel.base import Learnt, PanelForecast, PanelModel
from forepool._types import Floats

_TESTED_SERIES, _TESTS, _MOST_TESTS_EACH = 40, 80, 8  # with few origins: the series, and the origins of all and of one
_BATCH = 32
_REACH, _EXPLODED = 3, 5.5  # times the distance of the outer decile, and times the range of the history
_TAIL = 1.8  # from the median, Student's t reaches 97.5% this many times further than 90%


@dataclass(kw_only=True)
class Chronos(PanelModel):
    learns = False

    path: str = "amazon/chronos-2"  # a hub name or a folder
    context: int = 2048  # the latest values that it reads
    few_origins: bool = False

    def check(self) -> None:
        if not find_spec("chronos"):
            raise InputError("a pretrained model needs an extra. In forepool's clone, run: pip install '.[chronos]'")
        if self.context < 2:
            raise InputError(f"context should be at least 2, but is {self.context}")

    def fetch(self) -> None:
        if not Path(self.path).is_dir():
            from huggingface_hub import snapshot_download

            with _named_failure(self.path):
                snapshot_download(self.path, allow_patterns=["*.json", "*.safetensors"])

    def origins(self, series_id: str, count: int, sampled: Sequence[str]) -> Sequence[int]:
        if not self.few_origins:
            return range(count)
        tested = sampled[:_TESTED_SERIES]
        tests = min(_TESTS // len(tested), _MOST_TESTS_EACH) if series_id in tested else 0
        return sorted({count - 1, *np.linspace(count / 3, count - 1, tests, endpoint=False).astype(int).tolist()})

    def predict(self, learnt: Learnt, histories: Sequence[History]) -> PanelForecast:
        found = np.empty((len(histories), len(histories[0].steps), len(SHARES)))
        order = sorted(range(len(histories)), key=lambda i: len(histories[i].y))  # so that a batch needs little padding
        for first in range(0, len(order), _BATCH):
            places = order[first : first + _BATCH]
            found[places] = self._quantiles([histories[i] for i in places])
        return PanelForecast(np.array([_means(own, one.y) for own, one in zip(found, histories, strict=True)]), found)

    def _quantiles(self, batch: list[History]) -> Floats:
        import torch

        pipeline, horizon = _pipeline(self.path), 1 + max(int(one.steps[-1]) for one in batch)
        has_tails = type(pipeline).__name__ == "Chronos2Pipeline"  # the earlier ones know the deciles alone
        # Single precision would lose the changes of a series at a high level.
        pasts = [one.y[-self.context :] for one in batch]
        origins = np.array([past.min() * (np.ptp(past) < 1e-3 * abs(past.min())) for past in pasts])
        targets = [(past - origin).astype(np.float32) for past, origin in zip(pasts, origins, strict=True)]
        inputs = [
            _with_regressors(target, one, horizon) if has_tails else torch.from_numpy(target)
            for target, one in zip(targets, batch, strict=True)
        ]
        shares = (SHARES if has_tails else SHARES[1:-1]).tolist()
        with _own_torch_settings(self.seed):
            made = pipeline.predict_quantiles(inputs, prediction_length=horizon, quantile_levels=shares)[0]
        found = np.sort([own.reshape(horizon, -1).numpy()[one.steps] for own, one in zip(made, batch, strict=True)])
        if not has_tails:
            tails = found[..., [MEDIAN - 1]] + _TAIL * (found[..., [0, -1]] - found[..., [MEDIAN - 1]])
            found = np.concatenate([tails[..., :1], found, tails[..., 1:]], axis=-1)
        return found + origins[:, None, None]


def _means(quantiles: Floats, y: Floats) -> Floats:
    """On a sparse series one far quantile would make most of the mean, so each tail is bounded by the other's reach.

    A forecast that has exploded stays as it is, for a forecast's screening to find.
    """
    plain, medians = quantiles @ PARTS, quantiles[:, [MEDIAN]]
    if np.abs(plain - (y.min() + y.max()) / 2).max() > _EXPLODED * np.ptp(y):
        return plain
    low, high = (medians - _REACH * (quantiles[:, [decile]] - medians) for decile in (-2, 1))
    return quantiles.clip(np.minimum(low, y.min()), np.maximum(high, y.max())) @ PARTS


def _with_regressors(target: Any, one: History, horizon: int) -> dict[str, Any]:
    if not one.extras.regressors.size:
        return {"target": target}
    rows = np.arange(len(one.y) - len(target), len(one.y) + horizon).clip(max=len(one.extras.regressors) - 1)
    columns = {f"x{i}": column for i, column in enumerate(one.extras.regressors[rows].T.astype(np.float32))}
    return {
        "target": target,
        "past_covariates": {name: column[: len(target)] for name, column in columns.items()},
        "future_covariates": {name: column[len(target) :] for name, column in columns.items()},
    }


@cache
def _pipeline(path: str) -> Any:
    from chronos import BaseChronosPipeline

    with _own_torch_settings(0), _named_failure(path):
        return BaseChronosPipeline.from_pretrained(path, device_map="cpu")


@contextmanager
def _own_torch_settings(seed: int) -> Iterator[None]:
    """One thread, a seed and no progress bars. The caller gets its own back."""
    import torch
    from transformers.utils import logging

    threads, had_bars = torch.get_num_threads(), logging.is_progress_bar_enabled()
    torch.set_num_threads(1)
    logging.disable_progress_bar()
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
        if had_bars:
            logging.enable_progress_bar()


@contextmanager
def _named_failure(path: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the hub's client has many kinds of its own
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"cannot load the pretrained model {path!r}. Check its name and your connection, "
            f"or download it and give its folder. The cause: {cause}"
        ) from None
