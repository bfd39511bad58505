"""A cost term. Try: --plugin haulage.py --set terms.haulage=true"""

from tunnelopt import Schedule, cost_term


@cost_term()
def haulage(schedule: Schedule, *, per_m_and_km: float = 900.0) -> float:
    """Hauling spoil back along a face costs more the longer the face is."""
    return sum(per_m_and_km * face.length_m * face.length_m / 2000 for face in schedule.faces)
