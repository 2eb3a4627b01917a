# The airline models with tuned options (Tobar, 2023, section 5.2.1), chosen on the end of the training window.
study: backtest
data:
  competition: airline
backtest:
  schemes: [simple, fixed]
models: [sarima, arima, prophet, holtwinters, theta, median, mean]
options:
  sarima:
    model: SARIMA
    seasonal_order: [1, 0, 1]
    search: statsmodels
    grid:
      order: &orders [[0, 1, 1], [1, 1, 0], [1, 1, 1], [2, 1, 1], [2, 1, 2]]
      trend: [c, ct]
  arima: {model: ARIMA, trend: c, grid: {order: *orders}}
  prophet: {model: PROPHET, grid: {seasonality: [additive, multiplicative], changepoint_range: [0.6, 0.8]}}
  holtwinters:
    model: HOLTWINTERS
    grid: {trend: [additive, multiplicative], seasonal: [additive, multiplicative], damped: [false, true]}
  theta: {model: THETA}
  median: {model: ENSEMBLE, members: &members [sarima, arima, prophet, holtwinters, theta], method: median}
  mean: {model: ENSEMBLE, members: *members, method: mean}
