"""The paper's baseline, which is the loop with its default operators."""

from tunnelopt import loop_strategy

loop_strategy(
    "ga",
    "The paper's plain GA: fixed probabilities, no checks, no catastrophe.",
    limits={"generations": 1000},
)
