"""Sizes far above real use. Input that passes one is refused before memory is set aside."""

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_TABLE_ROWS = 20_000
MAX_TABLE_CELLS = 2_000_000
MAX_NESTING = 20
MAX_DAY = 1_000_000
MAX_UNITS = 10_000
MAX_ADITS = 50
MAX_MODES = 50
MAX_POPULATION = 100_000
MAX_SAMPLES = 5_000_000
MAX_SEARCH_DRAWS = 50_000_000
MAX_WORKERS = 1_024
MAX_RUNS = 1_000_000
# Between these, products and quotients of inputs stay finite.
MAX_NUMBER = 1e15
MIN_POSITIVE = 1e-6
MAX_TUBES = 4
