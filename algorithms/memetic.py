"""Our own search: the shared loop, with operators that know tunnels."""

from tunnelopt import loop_strategy

loop_strategy(
    "memetic",
    "Our best search: splices plans and refines them with moves that know tunnels.",
    population=32,
    start="balanced",
    selection="everyone",
    crossover="splice",
    crossover_probability=0.7,
    mutation="reshape",
    mutation_probability=0.3,
    local_search="climb",
    replacement="niches",
    restart="start_over",
)
