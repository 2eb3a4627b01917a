"""Sizes beyond which input is refused, before it can exhaust the memory or the user's patience.

docs/files.md states them, and benchmarks/limits.py times each refusal.
"""

# Files
MAX_FILE_BYTES = 4 * 10**9  # also of Parquet, once unpacked
MAX_COLUMNS = 200_000
MAX_CELLS = 200 * 10**6  # in a table, and in all series once their gaps are laid out
MAX_MEMBERS = 10_000  # of a table that is combined at each cutoff, where every pair of them is compared
MAX_BYTES_A_CELL = 100  # on average, in Parquet of over `MAX_FILE_BYTES` that is read in pieces
MAX_WORKBOOK_BYTES = 10**9  # unpacked, and of the text in its cells
MAX_WORKBOOK_MEMORY = 17 * 10**8  # to open it, beyond twice its unpacked size. The largest sheet takes just less.
MAX_SHEET_CELLS = 50 * 10**6  # up to its farthest one
MAX_WORKBOOK_CELLS = 100 * 10**6  # likewise, in all sheets that are read

# Settings and other YAML, with aliases spelt out
MAX_SETTINGS_BYTES = 50 * 10**6
MAX_SETTINGS_VALUES = 10**6
MAX_SETTINGS_DEPTH = 100

# Single settings
MAX_PERIODS = 10**12  # in a window, a step, a gap or a longer season
MAX_NAMES = 1000  # models, methods, entries of `options`, levels of a hierarchy
MAX_HORIZON = 10_000
MAX_YEAR = 9999  # of a forecast's dates. Python and spreadsheets have no later one.
MAX_SEASON = 10**6  # the shortest, for which models hold a value a period
MAX_SEASONS = 100
MAX_LEVELS = 1000  # of intervals, and of quantiles
MAX_BOUNDS = 5 * 10**6  # of one series' forecast: its steps times its bounds and quantiles
MAX_TOTALS = 10_000
MAX_WINDOWS = 1000  # of a replay
MAX_ROLLING = 100_000  # inner and outer windows of the base-rate study
MAX_DRAWS = 10**7  # of a bootstrap
MAX_SIMULATED = 10**6  # series
MAX_STEPS = 10**6  # that a fit repeats: greedy's steps, LIGHTGBM's trees, LSTM's epochs
MAX_LEAVES = 131_072  # LightGBM's own
MAX_HIDDEN = 4096  # units of LSTM
MAX_ORDER = 1000  # of ARIMA and SARIMA
MAX_STATES = 3000  # the periods that they look back, seasons included
MAX_GRID = 1000  # points
MAX_MODEL_DEPTH = 20  # of models within models
MAX_MODEL_PARTS = 5000  # all the models that one holds
MAX_BEST_SUBSET = 39  # members
