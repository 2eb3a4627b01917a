"""Fits that the windows of a replay have in common are made once.

A model may start from its estimates at the origin before. So a fit is known by all that its model was given until then.
"""

import hashlib
import pickle
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from forepool._backtest.case import Case
from forepool._models.base import Extras, FitError, Forecast, Model, Spec, build
from forepool._types import Floats

_MOST_BYTES, _BYTES_A_KEY = 2**27, 150


@dataclass
class SharedFits:
    _pickles: dict[bytes, bytes] = field(default_factory=dict)  # of each forecast or failure
    _size: int = 0

    def spec(self, spec: Spec, cases: Collection[Case], warm_starts: bool) -> Spec:
        """Of the same model, which looks its fits up here first.

        Only a backtest that a series' start cuts short can begin where another window's does.
        """
        may_repeat = {case.id for case in cases if len(case.cutoffs) <= case.planned or not warm_starts}
        options = {"spec": spec, "fits": self, "may_repeat": may_repeat}
        return {"module": __name__, "attribute": sharing_model.__name__, "options": options}

    def get(self, key: bytes) -> Forecast | FitError | None:
        return pickle.loads(self._pickles[key]) if key in self._pickles else None

    def add(self, key: bytes, outcome: Forecast | FitError) -> None:
        if self._size < _MOST_BYTES:
            self._pickles[key] = pickle.dumps(outcome)
            self._size += len(self._pickles[key]) + _BYTES_A_KEY


def sharing_model(spec: Spec, fits: SharedFits, may_repeat: set[str], **context: Any) -> Model:
    model = build(spec, **context)
    if context["series_id"] in may_repeat or not model.keeps_estimates:
        vars(model)["forecast"] = _Lookup(model, repr((spec, context)).encode(), fits)
    return model


class _Request(NamedTuple):
    y: Floats
    horizon: int
    unit: float
    extras: Extras

    def key_after(self, earlier: bytes) -> bytes:
        ds, regressors, *flags = self.extras
        digest = hashlib.blake2b(earlier, digest_size=16)
        digest.update(repr((len(self.y), regressors.shape, self.horizon, self.unit, flags)).encode())
        for values in (self.y, ds, regressors):
            digest.update(values.tobytes())
        return digest.digest()


class _Lookup:
    """Stands in for one model's `forecast`."""

    def __init__(self, model: Model, name: bytes, fits: SharedFits) -> None:
        self._model, self._key, self._fits = model, name, fits
        self._skipped: list[_Request] = []  # the model has yet to see them, should it be needed after all

    def __call__(self, y: Floats, horizon: int) -> Forecast:
        request = _Request(y, horizon, self._model.unit, self._model.extras)
        key = request.key_after(self._key)
        if self._model.keeps_estimates:
            self._key = key
        if (outcome := self._fits.get(key)) is None:
            while self._skipped:
                self._fit(self._skipped.pop(0))
            self._fits.add(key, outcome := self._fit(request))
        elif self._model.keeps_estimates:
            self._skipped.append(request)
        if isinstance(outcome, FitError):
            raise outcome
        return outcome

    def _fit(self, request: _Request) -> Forecast | FitError:
        self._model.unit, self._model.extras = request.unit, request.extras
        try:
            return type(self._model).forecast(self._model, request.y, request.horizon)
        except FitError as error:
            return error
