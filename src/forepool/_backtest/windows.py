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

    def shrunk_to(self, origins: int) -> "Spans":
        """In the same proportions, if there are too few origins; never below one."""
        if origins >= sum(self):
            return self
        select, test = (max(origins * span // sum(self), 1) for span in (self.select, self.test))
        return Spans(max(origins - select - test, 1), select, test)

    def origins(self, role: str) -> int:
        return self.train + self.select + (0 if role == REFERENCE else self.test)
