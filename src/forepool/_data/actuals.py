"""Finds the column of outcomes in a table of forecasts. Taken for a member, it would flatter every combination."""

from forepool._data import names
from forepool._data.advice import Remedy, ask, choices
from forepool._data.options import ReadOptions
from forepool._data.table import Table

_SURE = {*names.ACTUAL, "observations", "outcomes", "outturn", "measured", "ist", "istwert", "réel", "réalisé"} - {"y"}
_LIKELY = {"sales", "sold", "demand", "units", "quantity", "qty", "volume", "revenue", "load", "shipments", "orders"}
_LIKELY |= {"true", "real", "obs", "act", "target", "result", "history", "historical", "recorded", "reported", "value"}
_FORECASTING = {"forecast", "forecasts", "forecasted", "fc", "fcst", "predicted", "prediction", "pred", "model", "plan"}
_FORECASTING |= {"planned", "budget", "expected", "naive", "last", "lag", "lagged", "prior", "previous", "ly", "team"}


def find_actuals(table: Table, free: list[int], options: ReadOptions) -> int | None:
    if options.actual:
        return None if _is_waived(table, options) else table.named(options.actual, "actual")
    if (usual := table.find(names.ACTUAL, free)) is not None:
        return usual
    sure = _named_with(table, free, _SURE, options)
    if len(sure) > 1:
        cause = f"{table.listing(sure)} may all hold the actuals, and data.actual names none."
        raise ask(table.error(cause), choices("actual", (table.names[column] for column in sure)))
    return sure[0] if sure else None


def other_outcomes(table: Table, free: list[int], options: ReadOptions) -> list[int]:
    """Beside the actuals that count, further ones are no members either."""
    return [] if _is_waived(table, options) or options.value else _named_with(table, free, _SURE, options)


def check_no_actuals_among(table: Table, members: list[int], options: ReadOptions) -> None:
    """A word that all members share, as in `Sales A` and `Sales B`, says nothing."""
    likely = [] if options.actual else _named_with(table, members, _LIKELY, options)
    if 0 < len(likely) < len(members):
        remedies = [Remedy({"actual": table.names[column]}) for column in likely[:3]]
        cause = f"{table.listing(likely)} may hold the actuals, and not a forecast."
        raise ask(table.error(cause), [*remedies, Remedy({"actual": "none"}, "all are forecasts")])


def _is_waived(table: Table, options: ReadOptions) -> bool:
    return (options.actual or "").casefold() == "none" and "none" not in map(str.casefold, table.names)


def _named_with(table: Table, columns: list[int], words: set[str], options: ReadOptions) -> list[int]:
    members = {name.casefold() for name in options.members or []}
    own = {j: set(names.words(table.names[j])) for j in columns if table.names[j].casefold() not in members}
    return [j for j in own if own[j] & words and not own[j] & _FORECASTING and table.kind(j) in ("number", "empty")]
