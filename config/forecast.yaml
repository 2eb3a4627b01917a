# What `forepool forecast` runs: backtest, choose members and weights, and forecast with intervals.
# FFNN, PROPHET and PSF are left out: in backtests on M1 they added time, and next to no accuracy.
study: forecast
models: [AUTOARIMA, ETS, MAPA, SES, STLF, TBATS, THETA, THIEF, TSLM, NAIVE, SNAIVE, DRIFT, CROSTON]
methods: [msew]
strategies: [S2]
windows:
  train: 24
  select: 12
  test: 12
