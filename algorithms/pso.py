"""The paper's particle swarm, on the same genes and decoder as its GAs."""

import numpy as np

from tunnelopt import Individual, Search, strategy
from tunnelopt.kit import Amount, PopulationSize, Positive


@strategy(limits={"generations": 1000})
def pso(
    search: Search,
    *,
    population: PopulationSize = 100,
    inertia: Amount = 0.8,
    cognitive: Amount = 2.0,
    social: Amount = 2.0,
    max_speed: Positive = 1.0,
) -> None:
    """The paper's particle swarm: positions are rounded to genes.

    Parameters:
        population: The number of particles.
        inertia: The share of its velocity that a particle keeps.
        cognitive: The pull towards its own best position.
        social: The pull towards the swarm's best position.
        max_speed: The most that a gene moves in one generation.
    """
    rng = np.random.default_rng(search.rng.getrandbits(64))
    generations = search.generations()
    search.population = swarm = search.first_population(population)
    # Half a step beyond each bound, so that rounding gives every value an equal share.
    low, high = np.array(search.chromosome.bounds).T + np.array([[-0.499], [0.499]])
    positions = np.array(swarm, dtype=float)
    velocities = rng.uniform(-max_speed, max_speed, positions.shape)
    own_best, own_scores = positions.copy(), [particle.score for particle in swarm]
    for _ in generations:
        swarm_best = own_best[own_scores.index(min(own_scores))]
        velocities *= inertia
        velocities += cognitive * rng.random(positions.shape) * (own_best - positions)
        velocities += social * rng.random(positions.shape) * (swarm_best - positions)
        velocities = velocities.clip(-max_speed, max_speed)
        positions = (positions + velocities).clip(low, high)
        swarm = [Individual(genes) for genes in np.rint(positions).astype(int).tolist()]
        search.evaluate(swarm)
        search.population = swarm
        for index, particle in enumerate(swarm):
            if particle.score < own_scores[index]:
                own_best[index], own_scores[index] = positions[index], particle.score
