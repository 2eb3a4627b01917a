"""Errors that are the user's to fix."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or settings. The message names the cause, and the command line exits with status 2."""


class AbsentTableError(InputError, AttributeError):
    """A result lacks this table. `hasattr` and `getattr` with a default take it for a missing attribute."""


def suggestion(wrong: str, valid: Iterable[str]) -> str:
    """A sentence that names the valid choice nearest to `wrong`, and all the others."""
    by_folded = {name.casefold(): name for name in valid}
    nearest = difflib.get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0)
    guess = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    return f"{guess}Choices: {', '.join(by_folded.values()) or 'none'}."


def match_name(name: str, valid: Iterable[str], kind: str) -> str:
    """The member of `valid` that equals `name` in any letter case."""
    choices = list(valid)
    for choice in choices:
        if choice.casefold() == name.casefold():
            return choice
    raise InputError(f"unknown {kind} '{name}'. {suggestion(name, choices)}")
