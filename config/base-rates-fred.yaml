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
  complete_until: 2020-01-01
  # The paper names this start, and an end before Covid-19. For the 180 months to January 2020, start in 2005-02.
  start: 2003-02-01
  design: rolling
  criteria: [bic]
shards: 2
