# Forecast pools (Kourentzes et al., 2019): 30 ETS forms on 1,020 monthly M3 series.
study: pooling
data:
  competition: m3
  frequency: monthly
  min_length: 120
models: [ETS-all]
horizon: 18
pooling:
  validation: 36
  test: 36
shards: 2
