from random import Random

import pytest

from tests import naive
from tests.cases import FIXED, RAILWAY, project, tiny_tunnel
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.price import Pricer
from tunnelopt.search.chromosome import Chromosome


def test_any_chromosome_decodes_to_a_buildable_plan_or_a_stated_violation():
    outcomes = set()
    for seed in range(300):
        tunnel, rng = tiny_tunnel(seed, most_rows=10), Random(seed)
        chromosome, price = Chromosome(tunnel), Pricer(tunnel)
        for _ in range(20):
            # Any genes within bounds, so repeated cut points too.
            plan = chromosome.decode([rng.randint(*bounds) for bounds in chromosome.bounds])
            buildable = naive.is_buildable(tunnel, plan)
            assert (price(plan)[0] == 0) == (not broken_rules(tunnel, plan)) == buildable, seed
            outcomes.add(buildable)
    assert outcomes == {True, False}


def test_every_buildable_plan_has_a_chromosome():
    for seed in range(60):
        tunnel = tiny_tunnel(seed, most_rows=3)
        chromosome = Chromosome(tunnel)
        for plan in naive.every_plan(tunnel)[::7]:
            assert chromosome.decode(chromosome.encode(plan, Random(seed))) == plan


def test_the_segments_are_the_paper_s():
    chromosome = Chromosome(project(RAILWAY).tunnel)
    assert [part.stop - part.start for part in chromosome.segments] == [11, 11, 12, 12]
    points, on = [40, 10, 70, *range(1, 9)], [1, 1, 0] + [0] * 8
    directions, modes = [0, 1, 0] + [1] * 9, [2, 0, 1] + [2] * 9
    assert chromosome.decode(points + on + directions + modes) == (
        (0, 10, 2),
        (40, 10, 0),
        (40, 91, 1),
    )


@pytest.mark.parametrize(("case", "least_share"), [(RAILWAY, 1), (FIXED, 0.05)])
def test_random_genes_are_repaired_to_suit_the_real_sites(case, least_share):
    tunnel, rng = project(case).tunnel, Random(1)
    chromosome = Chromosome(tunnel)
    plans = [chromosome.decode(chromosome.random(rng)) for _ in range(400)]
    assert sum(naive.is_buildable(tunnel, plan) for plan in plans) >= least_share * len(plans)
