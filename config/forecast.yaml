# What `forepool forecast` runs: backtest, choose members and weights, and forecast with intervals.
# The simple models at the end are also the fallbacks for awkward series. docs/forecasting.md says what is left out.
study: forecast
models: [AUTOARIMA, ADJUSTED, BOXCOX, DAMPED, ROOTDOTM, ROBUST, GROWTH, TSLM, SES, NAIVE, SNAIVE, DRIFT, CROSTON]
strategies: [auto]
methods: []  # left to the strategy
windows:
  train: 24
  select: 12
  test: 12
