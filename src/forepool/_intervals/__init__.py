"""From backtest errors to intervals, and how good those are."""
