"""Random signed networks with hubs, as in trust networks."""

import numpy as np
from scipy import sparse


def network(size, seed=0, ties_each=5):
    generator = np.random.default_rng(seed)
    popularity = np.arange(1, size + 1) ** -0.7
    ends = generator.choice(size, (2, ties_each * size), p=popularity / popularity.sum())
    return sparse.csr_array((generator.choice([1.0, 1, 1, -1], ends.shape[1]), ends), (size, size))
