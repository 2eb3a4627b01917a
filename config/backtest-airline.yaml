# Single models against ensembles on the airline series (Tobar, 2023, section 5.2).
study: backtest
data:
  competition: airline
backtest:
  schemes: [simple, fixed]
models: [sarima, sarima_statsmodels, arima, prophet, holtwinters, theta, median, mean, weighted, bates_granger]
options:
  sarima: &sarima {model: SARIMA, order: [2, 1, 1], seasonal_order: [1, 0, 1], trend: ct}
  sarima_statsmodels: {<<: *sarima, search: statsmodels}  # the paper's own fit
  arima: {model: ARIMA, order: [2, 1, 1], trend: c}
  prophet: {model: PROPHET}
  holtwinters: {model: HOLTWINTERS, trend: multiplicative, seasonal: additive}
  theta: {model: THETA}
  median: {model: ENSEMBLE, members: &members [sarima, arima, prophet, holtwinters, theta], method: median}
  mean: {model: ENSEMBLE, members: *members, method: mean}
  weighted: {model: ENSEMBLE, members: *members, method: inverse_error, method_options: {metric: mape}, scheme: outer}
  bates_granger: {model: ENSEMBLE, members: *members, method: bates_granger, scheme: outer}
