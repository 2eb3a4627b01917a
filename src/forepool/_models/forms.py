"""Names of fixed forms, such as ETS-MAdM, ARIMA-2-1-0 and ARIMA-0-1-1-0-1-1 (p, d, q, then P, D, Q)."""

import re

from forepool._errors import InputError, match_name

# An ETS form is named by its error, trend and season: None, Additive or Multiplicative, with d for damped.
ALL_FORMS = tuple(e + t + s for e in "AM" for t in ("N", "A", "Ad", "M", "Md") for s in "NAM")
# R leaves out multiplicative trends, and additive errors with a multiplicative season.
DEFAULT_FORMS = tuple(form for form in ALL_FORMS if form[1] != "M" and form[0] + form[-1] != "AM")
GROUPS = {"ets-all": ALL_FORMS, "ets-default": DEFAULT_FORMS}
_MAX_COEFFICIENTS = 30


def fixed_forms(name: str) -> list[str]:
    """The fixed forms that `name` stands for, in their usual spelling; none if it names something else."""
    family, _, rest = name.partition("-")
    if name.lower() in GROUPS:
        return [f"ETS-{form}" for form in GROUPS[name.lower()]]
    if family.upper() == "ETS" and rest:
        return [f"ETS-{match_name(rest, ALL_FORMS, 'ETS form')}"]
    if family.upper() != "ARIMA" or not rest:
        return []
    if not re.fullmatch(r"\d{1,2}(-\d{1,2}){2}((-\d{1,2}){3})?", rest):
        raise InputError(f"'{name}' should read ARIMA-p-d-q or ARIMA-p-d-q-P-D-Q")
    orders = arima_orders(name)
    if sum(orders) > _MAX_COEFFICIENTS:
        raise InputError(f"the orders of '{name}' add up to more than {_MAX_COEFFICIENTS}")
    return ["-".join(["ARIMA", *map(str, orders if any(orders[3:]) else orders[:3])])]


def arima_orders(name: str) -> list[int]:
    return [*map(int, name.split("-")[1:]), 0, 0, 0][:6]


def is_seasonal(name: str) -> bool:
    return name[-1] != "N" if name.startswith("ETS-") else name.startswith("ARIMA-") and any(arima_orders(name)[3:])


def check_one_family(models: list[str], use: str) -> None:
    """Information criteria compare only likelihoods of the same data, and differencing changes the data."""
    if others := [name for name in models if "-" not in name]:
        raise InputError(f"{use} needs fixed forms such as ETS-all as models, but {others[0]} has no such criterion")
    families = {str(arima_orders(name)[1::3]) if name.startswith("ARIMA-") else "ETS": name for name in models}
    if len(families) > 1:
        first, second, *_ = families.values()
        raise InputError(
            f"{use} compares within one family, but the likelihoods of {first} and {second} do not compare"
        )
