"""Which subsets of the models to combine, and how to choose them (Svensson, 2019)."""
