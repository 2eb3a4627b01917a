"""Single models against ensembles, under four backtest schemes (Tobar, 2023)."""
