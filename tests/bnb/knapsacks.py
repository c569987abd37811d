"""The example's knapsack, with seeded data and brute force."""

from itertools import product

import numpy as np

from examples.knapsack import Knapsack


def random_knapsack(seed, objects=11):
    random = np.random.default_rng(seed)
    weights = random.integers(20, 90, objects)
    return Knapsack(weights + random.integers(0, 6, objects), weights, weights.sum() // 2)


def brute_force(knapsack):
    packings = np.array(list(product((0, 1), repeat=len(knapsack.profits))))
    return -float((packings @ knapsack.profits)[packings @ knapsack.weights <= knapsack.capacity].max())
