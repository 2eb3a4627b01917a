"""The forecast itself: from a backtest to members, weights and intervals."""
