"""Origins, windows and the table of base forecasts."""
