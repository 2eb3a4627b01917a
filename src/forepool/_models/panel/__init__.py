"""Models of a whole panel: one fit to many series, which then forecasts each."""
