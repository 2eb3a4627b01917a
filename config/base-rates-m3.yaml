# Revised base rates (Petropoulos et al., 2023, section 5): 15 ETS forms on yearly, quarterly and monthly M3.
study: base-rates
models: [ETS-default]
base_rates:
  competitions: [m3]
  frequencies: [yearly, quarterly, monthly]
  criteria: [bic, validation]
shards: 2
