"""The points that stand for a model when its load is examined."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import critplane as cp
from critplane.histories.repeats import telling_points


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.integers(0, 8), min_size=1, max_size=60), st.integers(1, 20))
def test_they_are_spread_from_the_largest_range_down_and_equals_keep_their_order(ranges, count):
    stress = np.multiply.outer(ranges, np.outer([0, 1], np.eye(6)[0]))
    loaded = [point for point, size in enumerate(ranges) if 4 * size >= max(ranges)]
    loaded.sort(key=lambda point: -ranges[point])
    ranks = sorted({int(rank) for rank in np.linspace(0, len(loaded) - 1, count)})
    assert telling_points(cp.Histories(stress), count).tolist() == [loaded[rank] for rank in ranks]
