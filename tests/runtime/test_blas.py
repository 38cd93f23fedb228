"""A job holds BLAS to one thread, and leaves it as the caller had it."""

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

import critplane as cp
from critplane.runtime import blas
from support import unavailable

PUSH_PULL = cp.Histories(np.outer([200.0, -200.0], np.eye(6)[0]))


@pytest.fixture
def threads():
    """Allows three, and gives a function that tells how many are allowed now."""
    blas._libraries.cache_clear()
    libraries = ThreadpoolController().select(user_api="blas")
    if not libraries.info():
        unavailable("a BLAS that lets its threads be set")
    with libraries.limit(limits=3):
        yield lambda: {library["num_threads"] for library in libraries.info()}


def test_a_job_has_one_thread_and_gives_the_others_back_even_if_it_fails(threads):
    during = set()
    cp.life(PUSH_PULL, "ss304", criteria="swt", progress=lambda *_: during.update(threads()))
    assert during == {1}
    assert threads() == {3}
    with pytest.raises(cp.InputError):
        cp.life(PUSH_PULL, "no such metal")
    assert threads() == {3}


def test_the_last_of_overlapping_jobs_gives_the_threads_back(threads):
    first = blas.one_blas_thread()
    second = blas.one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert threads() == {1}
    assert threads() == {3}
