"""The time-cost frontier by search, for the problems that `exact` cannot take."""

from tunnelopt import loop_strategy

loop_strategy(
    "nsga2",
    "DEAP's NSGA-II selection on duration and cost, with the moves of memetic.",
    frontier=True,
    limits={"evaluations": 100_000, "patience": 20_000},
    start="balanced",
    selection="everyone",
    crossover="splice",
    crossover_probability=0.5,
    mutation="reshape",
    mutation_probability=0.2,
    local_search="climb_frontier",
    replacement="nondominated",
)
