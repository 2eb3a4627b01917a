"""Models made of other models. They backtest or combine those, so they come after both in the flow."""
