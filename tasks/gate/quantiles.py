"""Exact quantiles of more values than memory should hold.

A float's bits, read as a whole number, sort as the float does. So the value of a given rank is found a few bits at
a time: count the values by their next bits, keep those that share the bits of a wanted rank, and go on with them.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...solvers.arrays import Floats, Ints
from ..ingest.shelf import Shelf, Stored

#: The counts of one round take at most about this many cells.
_CELLS = 2**16
_FEWEST_BITS = 4
_SIGN = np.uint64(1 << 63)


def quantiles(pieces: Iterable[tuple[Ints, Floats]], groups: int, shares: Sequence[float]) -> tuple[Floats, Ints]:
    """`pieces` gives values with their groups. Returns an array (groups, shares), and each group's count.

    NaN is passed over, and is the result for a group with no value. Ranks are interpolated as by `np.quantile`.
    """
    shelf, stored, count = Shelf(), [], np.zeros(groups, dtype=np.int64)
    for group, values in pieces:
        if (unknown := np.isnan(values)).any():
            group, values = group[~unknown], values[~unknown]
        bits = values.view(np.uint64)
        stored.append(shelf.put((group.astype(np.int32), np.where(np.signbit(values), ~bits, bits | _SIGN))))
        count += np.bincount(group, minlength=groups)
    result, seen = np.full((groups, len(shares)), np.nan), np.flatnonzero(count)
    if len(seen):
        place = (count[seen, None] - 1) * np.asarray(shares)
        ranks = np.stack([np.floor(place), np.ceil(place)]).astype(np.int64)
        of_group = np.broadcast_to(seen[:, None], ranks.shape)
        keys = _select(stored, groups, int(count.sum()), of_group.ravel(), ranks.ravel()).reshape(ranks.shape)
        below, above = np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)
        result[seen] = below + (above - below) * (place % 1)
    return result, count


def _select(
    stored: Sequence[Stored[tuple[Ints, NDArray[np.uint64]]]], sets: int, size: int, set_of: Ints, rank: Ints
) -> NDArray[np.uint64]:
    """For each wanted rank: the key that has it in its set. `stored` holds `size` keys, each with its set."""
    found, bits_left = np.zeros(len(rank), dtype=np.uint64), 64
    while bits_left:
        bits = min(max((min(size, _CELLS) // sets).bit_length() - 1, _FEWEST_BITS), bits_left)
        bits_left -= bits
        count = np.zeros(sets << bits, dtype=np.int64)
        for piece in stored:
            count += np.bincount(_cells(*piece.get(), bits, bits_left), minlength=len(count))
        up_to = np.cumsum(count)
        before = up_to - count
        overall_rank = before[set_of << bits] + rank
        cell = np.searchsorted(up_to, overall_rank, side="right")
        rank = overall_rank - before[cell]
        found |= (cell & ((1 << bits) - 1)).astype(np.uint64) << np.uint64(bits_left)

        wanted, set_of = np.unique(cell, return_inverse=True)
        set_of_cell = np.full(len(count), -1, dtype=np.int32)
        set_of_cell[wanted] = np.arange(len(wanted))
        shelf, kept = Shelf(), []
        for piece in stored:
            old_set, keys = piece.get()
            new_set = set_of_cell[_cells(old_set, keys, bits, bits_left)]
            rows = np.flatnonzero(new_set >= 0)
            kept.append(shelf.put((new_set[rows], keys[rows])))
        stored, sets, size = kept, len(wanted), int(count[wanted].sum())
    return found


def _cells(set_of_key: Ints, keys: NDArray[np.uint64], bits: int, bits_left: int) -> Ints:
    digits = (keys >> np.uint64(bits_left)).view(np.int64) & ((1 << bits) - 1)
    return np.asarray(digits | set_of_key << bits)
