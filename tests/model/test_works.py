from dataclasses import replace

import pytest

from tests.cases import plain_tunnel
from tunnelopt import InputError
from tunnelopt.model.inputs import Adit, Advance, Crew, Pilot, PilotRate, Portal, Rate
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.schedule import schedule

ADITS = (Adit("A", 500, 30, 900, max_drive_m=250), Adit("B", 800, 40, 700))


def begun(*readings, **options):
    return plain_tunnel(progress=tuple(Advance(*r) for r in readings), **{"adits": ADITS} | options)


def accesses(tunnel):
    return {at: a for at, a in zip(tunnel.chainages, tunnel.accesses, strict=True) if a}


def test_heads_are_accesses_and_what_is_spent_is_gone():
    tunnel = begun((20, 0, 70), (50, 500, 540), (50, 0, 150), exit=Portal(ready_days=60, cost=5))
    assert tunnel.works.driven == ((0, 150), (500, 540))
    figures = {
        at: (a.name, a.ready_days, a.cost, a.max_faces) for at, a in accesses(tunnel).items()
    }
    assert figures == {
        150: ("entrance", 50, 0, 1),
        500: ("A", 50, 0, 1),
        540: ("A", 50, 0, 1),
        800: ("B", 90, 700, 2),
        1000: ("exit", 60, 0, 1),
    }
    assert tunnel.adits_left == 4


def test_a_head_s_limit_counts_from_its_access():
    tunnel = begun((50, 500, 640))
    head, stop = tunnel.boundary_at(640), tunnel.boundary_at(800)
    (rule,) = broken_rules(tunnel, ((0, 5, 0), (head, stop, 0), (tunnel.units, stop, 0)))
    assert "300 m long from its access; max_drive_m of 'A' is 250" in rule


def test_later_readings_are_ignored_and_a_stale_head_is_announced():
    tunnel = begun((20, 0, 70), (50, 0, 10), as_of_day=40)
    assert tunnel.works.driven == ((0, 70),)
    assert ["20 days before" in warning for warning in tunnel.warnings] == [True]
    assert replace(tunnel, as_of_day=34).warnings == []


def test_a_crew_that_goes_on_pays_nothing_and_a_new_mode_is_ordered_on_the_status_day():
    crews = tuple(Crew(m, 1, 1, 1, 500, delivery_days=30, setup_days=4) for m in ("old", "new"))
    rates = tuple(Rate(mode, "III", 5, 4, 1) for mode in ("old", "new"))
    tunnel = begun((50, 0, 100, "old"), crews=crews, rates=rates, indirect_cost_per_day=1)
    priced = [schedule(tunnel, ((1, tunnel.units, mode),)) for mode in (0, 1)]
    assert [(p.faces[0].start_day, p.cost.mobilisation) for p in priced] == [(50, 0), (84, 500)]
    assert priced[0].cost.indirect == 900 / 5


def test_a_face_may_be_read_from_the_head_that_it_went_on_from():
    (heading,) = begun((20, 0, 70), (50, 70, 190)).works.headings
    assert (heading.from_m, heading.head_m) == (0, 190)


def test_a_pilot_goes_on_from_its_head():
    pilots = (Pilot("P", 0, 800, 5, 1000, 200, 10, 50),)
    tunnel = begun(
        (30, 0, 300, "", "P"), adits=(), pilots=pilots, pilot_rates=(PilotRate("III", 20, 3),)
    )
    behind, ahead = accesses(tunnel)[200], accesses(tunnel)[400]
    assert (behind.ready_days, behind.pilot_cost) == (40, 0)
    assert (ahead.ready_days, ahead.pilot_cost) == (45, 300)


def test_faces_that_have_met_leave_no_head():
    tunnel = begun((90, 0, 300.4), (90, 500, 300))
    assert (tunnel.works.driven, tunnel.open_headings) == (((0, 500),), [])


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        ([(20, 0, 70), (30, 0, 60)], "goes backwards"),
        ([(20, 0, 70), (20, 0, 75)], "another reading for that day"),
        ([(90, 0, 302), (90, 500, 300)], "overlap by 2 m"),
        ([(20, 0, 70), (21, 0, 470)], "no crew can"),
        ([(20, 333, 340)], "no usable portal, adit site or passage is at 333"),
        ([(90, 800, 1100)], "not inside the tunnel"),
        ([(20, 0, 70, "crow")], "Did you mean 'crew'"),
        ([(90, 500, 510), (90, 800, 810)], "2 adits are begun, but max_adits is 1"),
    ],
)
def test_a_reading_that_cannot_be_true_is_refused(readings, message):
    with pytest.raises(InputError, match=message):
        begun(*readings, max_adits=1)
