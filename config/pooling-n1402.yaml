# How islands form (Kourentzes et al., 2019, Figures 2 and 3): 19 ETS forms on the M3 series N1402.
study: pooling
# The 19 forms that R's ets allows when trends may be multiplicative.
models: [ETS-default, ETS-MMN, ETS-MMdN, ETS-MMM, ETS-MMdM]
horizon: 18
pooling:
  series: [N1402]
  # The figures then show the fits to the competition's training part.
  validation: 18
  test: 18
