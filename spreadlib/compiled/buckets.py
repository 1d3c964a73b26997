"""Many numbered lists of nodes that share one pool of memory, such as the days of a calendar.

A list is a chain of blocks. Following a link waits for memory, so a block holds many nodes. Its
first place is the link: what `Buckets.top` was before it. Emptied blocks are used first, as they
are still in the cache.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from . import helper
from .memory import index, likely, prefetch, signed, untouched_zeros

_BLOCK = 32
_FREE, _USED = 0, 1
"""Block 0 holds no nodes. These places in it give an emptied block, and the last one ever used."""


class Buckets(NamedTuple):
    top: Array
    """By bucket, the place in ``pool`` after its newest node, or 0 if it has none."""
    pool: Array


def empty_buckets(count: int, room: int) -> Buckets:
    """This many buckets, with room for so many nodes in them at once."""
    blocks = 2 + room // (_BLOCK - 1) + min(count, room)
    pool = np.empty(blocks * _BLOCK, np.uint32)  # which takes memory only where it is written
    pool[_FREE] = pool[_USED] = 0
    return Buckets(untouched_zeros(count, np.uint32), pool)


@helper
def put(buckets: Buckets, bucket: int, node: int) -> None:
    top, pool = buckets
    place = top[bucket]
    if not likely(place & (_BLOCK - 1) != 0):
        block = pool[_FREE]
        if block:
            pool[_FREE] = pool[block]
        else:
            pool[_USED] = block = index(pool[_USED] + _BLOCK)
        pool[block], place = place, index(block + 1)
    pool[place], top[bucket] = node, place + 1


@helper
def take_block(buckets: Buckets, bucket: int) -> tuple[int, int]:
    """Take the newest nodes from a bucket that has some: ``pool[start:stop]``, until a `put`."""
    top, pool = buckets
    stop = signed(top[bucket])
    block = index((stop - 1) & -_BLOCK)
    top[bucket] = pool[block]
    prefetch(pool, max(signed(pool[block]) - _BLOCK, 0))
    pool[block], pool[_FREE] = pool[_FREE], block
    return signed(block) + 1, stop
