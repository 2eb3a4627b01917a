"""The three windows of the study, counted in origins."""

from typing import NamedTuple

from forepool._data.series import REFERENCE


class Spans(NamedTuple):
    train: int  # q: fits a combination's weights, and ranks the models for S3
    select: int  # s: ranks subsets, on the reference series or for S6
    test: int  # scores the evaluation series

    def scored(self, role: str) -> int:
        """The last origins of a series whose errors are reported or, for a reference series, ranked on."""
        return self.select if role == REFERENCE else self.test

    def origins(self, role: str) -> int:
        return self.train + self.select + (0 if role == REFERENCE else self.test)
