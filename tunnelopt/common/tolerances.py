"""When two figures are the same. Every tolerance of the model and its outputs stands here."""

SAME_PLACE_M = 1e-5
"""Rounding error in the boundaries that the tables make."""
MILLIMETRE = 0.0010001
"""Chainages that people give are the same place within this."""
OVERLAP_M = 1.0
"""Two faces that have met are each surveyed a little past the other."""

SAME_DAY = 1e-9
"""Rounding error in days. It decides ties between faces, and whether a deadline holds."""
SAME_SIMULATED_DAY = 1e-6
"""The same for a simulation, which sums many more terms."""
SAME_SHOWN_DAY = 0.05
"""Days that print alike."""

SAME_COST = 1e-11
"""Relative. It lets a cost that was copied from a result serve as a budget."""
SAME_OBJECTIVE = 1e-9
"""Relative. A plan is better than another only by more than this."""
AT_THE_BOUND = 1e-10
"""Relative. A plan this near a lower bound meets it."""

SAME_TYPED_DAY = 0.5
"""Days may have been rounded to whole ones on their way through a spreadsheet."""
LENGTH_TOLERANCE_M = TOTAL_TOLERANCE = 0.011
"""A length beside its chainages, or a total under its rows, is typed to two decimals."""
SHARE_TOLERANCE = 0.0011
"""Shares that are typed to a tenth of a percent add up to within this of the whole."""
