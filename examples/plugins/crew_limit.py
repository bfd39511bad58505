"""A constraint. Try: --plugin crew_limit.py --set terms.crew_limit.most=2"""

from tunnelopt import Schedule, constraint


@constraint()
def crew_limit(schedule: Schedule, *, mode: str = "mechanised", most: int = 2) -> float:
    """At most so many crews of one mode."""
    return max(0, sum(face.mode == mode for face in schedule.faces) - most)
