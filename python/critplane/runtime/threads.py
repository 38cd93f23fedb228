"""Mapping a function over chunks of points, on threads. The compiled code releases the GIL."""

import ctypes
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from typing import TypeVar

from critplane.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Called with the work done and the work in all.
Progress = Callable[[int, int], None]

# Parameters of glibc's mallopt, from malloc.h.
_M_TOP_PAD = -2
_M_MMAP_THRESHOLD = -3


def thread_count(asked: int | None) -> int:
    """By default, the cores that this process may use, which on a cluster are not all there are."""
    if asked is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if asked < 1:
        raise InputError(f"The number of threads must be at least 1, not {asked}.")
    return asked


def slices(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


@cache
def _keep_freed_memory() -> None:
    """glibc keeps up to twice the largest block that it has freed. Else each chunk would fault its pages in anew."""
    bytes(31 << 20)


@cache
def keep_memory_of_large_chunks() -> None:
    """For chunks of over 60 MB, which is all that glibc keeps by itself. It holds for the rest of the process.

    Arrays of up to 32 MB then come from the heaps, and each heap keeps 128 MB that has been freed.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TOP_PAD, 128 << 20)


def map_in_order(function: Callable[[Item], Outcome], items: Sequence[Item], threads: int | None) -> Iterator[Outcome]:
    _keep_freed_memory()
    workers = min(thread_count(threads), len(items))
    if workers <= 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        # Each call sees the caller's context, and so how its messages are to name arguments.
        context = copy_context()
        yield from pool.map(lambda item: context.copy().run(function, item), items)
    finally:
        # After an error or Ctrl-C, do not work through the rest.
        pool.shutdown(cancel_futures=True)
