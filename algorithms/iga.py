"""Zhou and Zhang's improved genetic algorithm, as published."""

from tunnelopt import loop_strategy

loop_strategy(
    "iga",
    "The paper's improved GA: adaptive probabilities, checked children, catastrophe.",
    limits={"generations": 1000},
    crossover_probability={"name": "adaptive", "high": 0.9, "low": 0.5},
    crossover_check="on_time",
    mutation_probability={"name": "adaptive", "high": 0.1, "low": 0.001},
    mutation_check="beats_worst",
    restart={"name": "catastrophe", "after": 10, "survivors": 0.1},
)
