"""Advice that works: an error suggests a setting only after the file has been read with it."""

import json
import re
import shlex
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from forepool._data.options import ReadOptions
from forepool._data.spreadsheet import printable
from forepool._errors import InputError

Reading = TypeVar("Reading")
_MOST_SHOWN = 4
_MOST_SETTINGS = 3  # faults in a row that one piece of advice mends
_TRIALS, _TRIALS_IF_LARGE = 30, 6
_PLAIN_IN_YAML = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)$)[^\W\d]([\w ./()%-]*[\w)%])?")


class Remedy(NamedTuple):
    settings: dict[str, Any]  # under `data`
    effect: str = ""  # helps the user to choose


class Unsettled(InputError):
    """A fault that a setting may mend. `with_advice` finds out which do."""

    def __init__(self, error: InputError, remedies: Iterable[Remedy], is_question: bool) -> None:
        super().__init__(str(error))
        self.remedies, self.is_question = list(remedies), is_question


def ask(error: InputError, remedies: Iterable[Remedy]) -> InputError:
    """The file allows several readings, and each remedy is one of them."""
    return Unsettled(error, remedies, is_question=True)


def advise(error: InputError, remedies: Iterable[Remedy]) -> InputError:
    """The remedies are guesses, so each must give series that look sound."""
    return Unsettled(error, remedies, is_question=False)


def choices(setting: str, values: Iterable[Any]) -> list[Remedy]:
    return [Remedy({setting: value}) for value in values]


def with_advice(
    read: Callable[[ReadOptions], Reading], options: ReadOptions, is_sound: Callable[[Reading], bool], is_large: bool
) -> Reading:
    try:
        return read(options)
    except Unsettled as error:
        fault = Unsettled(error, error.remedies, error.is_question)  # without the traceback, which holds the table
    trials = _Trials(read, is_sound, _TRIALS_IF_LARGE if is_large else _TRIALS)
    if working := trials.working(fault, options, _MOST_SETTINGS):
        raise InputError(printable(f"{fault} Settle it with {' or '.join(map(_as_flags, working))}."))
    further = f" There is another fault to mend first: {trials.obstacle}" if trials.obstacle else ""
    raise InputError(f"{fault}{further}")


class _Trials:
    def __init__(self, read: Callable[[ReadOptions], Any], is_sound: Callable[[Any], bool], budget: int) -> None:
        self._read, self._is_sound, self._budget = read, is_sound, budget
        self.obstacle = ""  # what stops a reading once a question is answered

    def working(self, fault: Unsettled, options: ReadOptions, depth: int, is_guess: bool = False) -> list[Remedy]:
        found: list[Remedy] = []
        is_guess = is_guess or not fault.is_question
        for remedy in fault.remedies:
            changed = options.model_copy(update=remedy.settings)
            if len(found) >= _MOST_SHOWN or not self._budget:
                break
            if changed == options:
                continue
            outcome = self._try(changed, is_guess)
            if outcome is True:
                found.append(remedy)
            elif isinstance(outcome, Unsettled) and depth > 1 and fault.is_question:
                outcome.remedies = [
                    more for more in outcome.remedies if more.settings.keys().isdisjoint(remedy.settings)
                ]
                further = self.working(outcome, changed, depth - 1, is_guess)
                found += [
                    Remedy(remedy.settings | more.settings, "; ".join(filter(None, [remedy.effect, more.effect])))
                    for more in further[: max(1, _MOST_SHOWN // len(fault.remedies))]
                ]
            if isinstance(outcome, InputError) and not is_guess and str(outcome) != str(fault):
                self.obstacle = self.obstacle or str(outcome)
        return found[:_MOST_SHOWN]

    def _try(self, options: ReadOptions, is_guess: bool) -> bool | InputError:
        self._budget -= 1
        try:
            reading = self._read(options)
        except InputError as error:
            return error.with_traceback(None)
        return not is_guess or bool(self._is_sound(reading))


def _as_flags(remedy: Remedy) -> str:
    flags = (f"--set {shlex.quote(f'data.{key}={_as_yaml(value)}')}" for key, value in remedy.settings.items())
    return " ".join(flags) + (f" ({remedy.effect})" if remedy.effect else "")


def _as_yaml(value: str | list[str]) -> str:
    if isinstance(value, list):
        return _as_yaml(value[0]) if len(value) == 1 else f"[{','.join(map(_as_yaml, value))}]"
    return value if _PLAIN_IN_YAML.fullmatch(value) else json.dumps(value, ensure_ascii=False)
