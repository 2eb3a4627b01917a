# Pools of every size (Kourentzes et al., 2019, Figure 5): 30 ETS forms on the wine sales, given with --series.
study: pooling
data:
  competition: none
models: [ETS-all]
horizon: 12
