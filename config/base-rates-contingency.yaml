# One contingency table (Petropoulos et al., 2023, Table 3): 16 ARMA models on 200 simulated series.
study: base-rates
# The models A to P of the paper.
models: [
  ARIMA-0-0-0, ARIMA-1-0-0, ARIMA-0-0-1, ARIMA-1-0-1,
  ARIMA-0-0-0-1-0-0, ARIMA-1-0-0-1-0-0, ARIMA-0-0-1-1-0-0, ARIMA-1-0-1-1-0-0,
  ARIMA-0-0-0-0-0-1, ARIMA-1-0-0-0-0-1, ARIMA-0-0-1-0-0-1, ARIMA-1-0-1-0-0-1,
  ARIMA-0-0-0-1-0-1, ARIMA-1-0-0-1-0-1, ARIMA-0-0-1-1-0-1, ARIMA-1-0-1-1-0-1,
]
base_rates:
  source: simulated
  design: rolling
  evaluate: 90
  outer: 1
  criteria: [bic]
shards: 2
