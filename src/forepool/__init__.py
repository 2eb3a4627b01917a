"""Find out which forecasts to combine, how many, and with what weights.

The names in `__all__` are public. Every module whose name starts with an underscore is private.
"""

__all__: list[str] = []
