# What `forepool forecast` runs: backtest, choose members and weights, and forecast with intervals.
# Left out: FFNN and PROPHET, which added time and next to no accuracy on M1, and PSF, which ignores trends.
study: forecast
models: [AUTOARIMA, ETS, MAPA, SES, STLF, TBATS, THETA, THIEF, TSLM, NAIVE, SNAIVE, DRIFT, CROSTON]
methods: [msew]
strategies: [S2]
windows:
  train: 24
  select: 12
  test: 12
