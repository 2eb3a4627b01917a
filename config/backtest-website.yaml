# Single models against ensembles on daily website visits, given with --series (Tobar, 2023, section 5.3).
study: backtest
data:
  competition: none
backtest:
  schemes: [simple]
models: [sarima, linear, quadratic, median, mean, weighted, bates_granger]
options:
  sarima:
    model: SARIMA
    order: [1, 1, 1]
    seasonal_order: [0, 0, 0]
    trend: ct
    by_series:
      Page.Loads: {order: [2, 1, 2]}
  linear: {model: LINEAR}
  quadratic: {model: QUADRATIC}
  median: {model: ENSEMBLE, members: &members [sarima, linear, quadratic], method: median}
  mean: {model: ENSEMBLE, members: *members, method: mean}
  weighted: {model: ENSEMBLE, members: *members, method: inverse_error, method_options: {metric: mape}}
  bates_granger: {model: ENSEMBLE, members: *members, method: bates_granger}
