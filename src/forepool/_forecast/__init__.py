"""From a backtest to the final forecast: members, weights and intervals."""
