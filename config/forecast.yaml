# What `forepool forecast` runs: backtest, choose members and weights, and forecast with intervals.
study: forecast
models: [auto]  # by the seasons and size of the panel; see docs/forecasting.md
strategies: [auto]
methods: []  # left to the strategy
windows:
  train: 24
  select: 12
  test: 12
