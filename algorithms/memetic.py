"""Our own search: the shared loop, with operators that know tunnels."""

from tunnelopt import loop_strategy

loop_strategy(
    "memetic",
    "Our best search: splices plans and refines them with moves that know tunnels.",
    population=6,
    limits={"evaluations": 100_000, "patience": 30_000},
    start="balanced",
    selection="everyone",
    crossover="splice",
    crossover_probability=0.7,
    mutation="reshape",
    mutation_probability=0.3,
    local_search="climb_hastily",
    replacement="niches",
    restart={"name": "start_over", "after": 8},
)
