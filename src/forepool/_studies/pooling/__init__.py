"""Select one model, pool some, or combine all (Kourentzes, Barrow and Petropoulos, 2019)."""
