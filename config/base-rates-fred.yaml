# Revised base rates (Petropoulos et al., 2023, section 4): 16 ARMA models on a FRED-MD file, given with --series.
study: base-rates
# The models A to P of the paper.
models: [
  ARIMA-0-0-0, ARIMA-1-0-0, ARIMA-0-0-1, ARIMA-1-0-1,
  ARIMA-0-0-0-1-0-0, ARIMA-1-0-0-1-0-0, ARIMA-0-0-1-1-0-0, ARIMA-1-0-1-1-0-0,
  ARIMA-0-0-0-0-0-1, ARIMA-1-0-0-0-0-1, ARIMA-0-0-1-0-0-1, ARIMA-1-0-1-0-0-1,
  ARIMA-0-0-0-1-0-1, ARIMA-1-0-0-1-0-1, ARIMA-0-0-1-1-0-1, ARIMA-1-0-1-1-0-1,
]
base_rates:
  source: file
  transform: true
  start: 2003-02-01
  design: rolling
  criteria: [bic]
shards: 2
