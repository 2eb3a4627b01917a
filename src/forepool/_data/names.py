"""The usual names of columns. Earlier names in a list win over later ones."""

import re

ID = ["uniqueid", "seriesid", "series", "seriesname", "itemid", "id"]
LABEL = ["item", "sku", "product", "store", "shop", "name", "key", "variable", "ticker", "symbol", "region", "country"]
DATE = ["ds", "date", "targetdate", "datetime", "timestamp", "datum", "fecha", "time", "period", "yearmonth"]
POSITION = ["t", "step", "position", "timeidx", "timeindex"]
YEAR = ["year", "yr", "jahr", "annee", "année", "año", "ano"]
QUARTER = ["quarter", "qtr", "quartal", "trimestre"]
MONTH = ["month", "mon", "monat", "mois", "mes"]
WEEK = ["week", "wk", "isoweek", "woche", "kw"]
DAY = ["day", "dayofmonth", "tag", "jour"]
CLOCK = ["time", "hour", "hr", "uhrzeit"]
DATE_PART = [*DAY, *WEEK, *MONTH, *QUARTER, *YEAR, "hour", "minute", "dayofweek", "weekday", "dow", "dayofyear"]
ROW_NUMBER = ["", "index", "row", "rownames", "no", "nr", "obs", "unnamed0"]
VALUE = ["y", "value", "values", "target", "obsvalue", "wert", "valor", "valeur"]
ACTUAL = ["y", "actual", "actuals", "observed", "observation", "ytrue", "truth", "realized", "realised", "outcome"]
CUTOFF = ["cutoff", "cutoffdate", "origin", "forecastorigin"]
FORECASTER = ["forecaster", "forecasterid", "member", "model", "method", "expert", "respondent"]
FORECAST = ["forecast", "prediction", "yhat", "ypred", "value"]
KNOWN = {*ID, *LABEL, *DATE, *POSITION, *DATE_PART, *VALUE, *ACTUAL, *CUTOFF, *FORECASTER, "domain", "role"}


def plain(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def words(name: str) -> list[str]:
    """The words of `Order date`, `order_date` or `orderDate`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
