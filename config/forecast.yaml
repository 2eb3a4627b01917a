# What `forepool forecast` runs: backtest, choose members and weights, and forecast with intervals.
# Left out: FFNN and PROPHET, which added time and next to no accuracy on M1, and PSF, which ignores trends.
study: forecast
models: [AUTOARIMA, ADJUSTED, BOXCOX, DOTM, SES, STLF, TSLM, NAIVE, SNAIVE, DRIFT, CROSTON]
strategies: [auto]
methods: []  # left to the strategy
windows:
  train: 24
  select: 12
  test: 12
