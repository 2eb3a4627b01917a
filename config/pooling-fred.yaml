# Forecast pools (Kourentzes et al., 2019): 30 ETS forms on FRED's inventory series, given with --series.
study: pooling
data:
  competition: none
models: [ETS-all]
horizon: 18
pooling:
  paper: inventory
shards: 2
