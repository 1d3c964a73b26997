"""A short cut through `live_arcs` where each arc is live by the toss of its own coin.

That is so for `spreadlib.Cascade`, and for SIR with γ = 1, if the steps are not limited. The order
of a search then does not matter. So up to 64 searches, called *lanes*, take turns in one loop with
no branch to guess, and the processor works on many of their nodes at once.

A node jumps along its arcs as if all had the chance of its likeliest. Where it lands, a second draw
brings that down to the arc's own chance.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import State, bits, exponential, stream
from ...compiled.memory import index, signed, unsigned
from ...networks.temporal import flat
from ..scenario import Scenario
from .live_arcs import ReverseSets, luck_of

_MOST_PLACES = 2**24
"""Nodes times lanes. A large network has fewer lanes, which bounds the memory."""
_MOST_WASTE = 3
"""Past this many landings for each draw that `live_arcs` would make, it is the quicker."""
_CERTAIN = 2**31
_PAST_ANY_ARC = 2.0**32

ARC = np.dtype([("head", np.uint32), ("keep", np.uint32)])
"""A landing counts if a draw below `_CERTAIN` is also below ``keep``."""
VISIT = np.dtype([("node", np.uint32), ("lane", np.uint32)])
JUMPER = np.dtype([("arc", np.uint32), ("end", np.uint32), ("lane", np.int64), ("scale", float)])
"""A node in one lane, with arcs ``arc:end`` still before it."""


class Coins(NamedTuple):
    """A network with the chances of its arcs."""

    indptr: Array
    arcs: Array
    scales: Array
    """By node: an exponential draw times this, rounded down, is the arcs that a jump passes."""


class _Search(NamedTuple):
    seen: Array
    """By node, a bit for each lane."""
    visits: Array
    jumpers: Array


def coins_of(case: Scenario, backward: bool) -> Coins | None:
    """None where this short cut does not apply, or would be no quicker."""
    luck = luck_of(case)
    if luck.timed or luck.stay or (backward and len(case.sources)):
        return None
    net = flat(case.net).reversed() if backward else flat(case.net)
    degrees = np.diff(net.indptr)
    weights = np.ones(len(net.indices)) if net.weights is None else net.weights
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        hazards = weights * luck.longest / luck.tries
        hazards[np.isin(net.indices, case.immune) | (weights == 0)] = 0
        highest = np.zeros(net.n_nodes)
        highest[degrees > 0] = np.maximum.reduceat(hazards, net.indptr[:-1][degrees > 0])
        chances, landings = -np.expm1(-hazards), np.repeat(-np.expm1(-highest), degrees)
        scales = np.minimum(1 / highest, 1e280)
    if landings.sum() > _MOST_WASTE * (chances.sum() + net.n_nodes):
        return None
    arcs = np.zeros(len(chances), ARC)
    arcs["head"] = net.indices
    arcs["keep"] = np.rint(chances / np.where(landings, landings, 1) * _CERTAIN)
    return Coins(unsigned(net.indptr)[0], arcs, scales)


def _search(coins: Coins) -> tuple[_Search, int]:
    """Room for searches, and how many lanes it has. np.empty takes memory only where written."""
    n = len(coins.scales)
    lanes = int(np.clip(_MOST_PLACES // n, 1, 64))
    places = n * lanes + 1
    return _Search(np.zeros(n, np.int64), np.empty(places, VISIT), np.empty(places, JUMPER)), lanes


@helper
def _visit(search: _Search, count: int, node: int, lane: int, is_reached: bool) -> int:
    """Add a node to the first ``count`` visits, if it is new to its lane. Returns their count."""
    seen, visits, _ = search
    is_new = is_reached & ~(seen[index(node)] >> lane) & 1
    seen[index(node)] |= is_new << lane
    visits[index(count)]["node"], visits[index(count)]["lane"] = node, lane
    return count + is_new


@helper
def _read(jumpers: Array, at: int) -> tuple[int, int, int, float]:
    jumper = jumpers[at]
    return signed(jumper["arc"]), signed(jumper["end"]), jumper["lane"], jumper["scale"]


@helper
def _write(jumpers: Array, at: int, arc: int, end: int, lane: int, scale: float) -> None:
    jumper = jumpers[index(at)]
    jumper["arc"], jumper["end"], jumper["lane"], jumper["scale"] = arc, end, lane, scale


@helper
def _spread(
    random: State, coins: Coins, search: _Search, done: int, count: int
) -> tuple[State, int]:
    """Search on from the visits ``done:count``, and return the count when nothing is left.

    Each pass writes every jumper back, but counts only those that go on.
    """
    indptr, arcs, scales = coins
    _, visits, jumpers = search
    waiting = 0
    while waiting or done < count:
        for at in range(index(done), index(count)):
            u, lane = visits[at]["node"], signed(visits[at]["lane"])
            _write(
                jumpers, waiting, signed(indptr[u]), signed(indptr[index(u + 1)]), lane, scales[u]
            )
            waiting += 1
        done, landed, going_on = count, 0, 0
        for at in range(index(waiting)):
            arc, end, lane, scale = _read(jumpers, at)
            random, x = exponential(random)
            arc += int(min(x * scale, _PAST_ANY_ARC))
            _write(jumpers, landed, min(arc, end), end, lane, scale)
            landed += arc < end
        for at in range(index(landed)):
            arc, end, lane, scale = _read(jumpers, at)
            random, z = bits(random)
            is_live = z >> np.uint64(33) < arcs[index(arc)]["keep"]
            count = _visit(search, count, signed(arcs[index(arc)]["head"]), lane, is_live)
            _write(jumpers, going_on, arc + 1, end, lane, scale)
            going_on += arc + 1 < end
        waiting = going_on
    return random, count


@helper
def _forget(search: _Search, count: int) -> None:
    for at in range(index(count)):
        search.seen[search.visits[at]["node"]] = 0


def gains(coins: Coins, seed: int, members: Array, runs: range) -> Array:
    """By run and member of a team, the nodes that it infects and those before it do not."""
    found = np.zeros((len(runs), len(members)), np.int64)
    _gains(coins, *_search(coins), seed, runs.start, np.array(members, np.int32), found)
    return found


@kernel
def _gains(
    coins: Coins, search: _Search, lanes: int, seed: int, first: int, members: Array, found: Array
) -> None:
    for run in range(0, len(found), lanes):
        random, count = stream(seed, first + run), 0
        for member in range(len(members)):
            before = count
            for lane in range(min(lanes, len(found) - run)):
                count = _visit(search, count, members[member], lane, True)
            random, count = _spread(random, coins, search, before, count)
            for at in range(before, count):
                found[run + search.visits[at]["lane"], member] += 1
        _forget(search, count)


def reverse_sets(coins: Coins, seed: int, targets: Array, first: int = 0) -> ReverseSets:
    """As `live_arcs.reverse_sets`, from the reversed network. It counts no draws."""
    targets, sizes = np.array(targets, np.int32), np.zeros(len(targets), np.int32)
    members = _reverse_sets(coins, *_search(coins), seed, first, targets, sizes)
    return ReverseSets(0, targets[sizes == 1], sizes[sizes > 1], members, 0)


@kernel
def _reverse_sets(
    coins: Coins, search: _Search, lanes: int, seed: int, first: int, targets: Array, sizes: Array
) -> Array:
    """Fill in the sizes, and return the members of the sets of more than one, end to end."""
    members, places, used = np.empty(len(targets), np.int32), np.empty(lanes, np.int64), 0
    for start in range(0, len(targets), lanes):
        width = min(lanes, len(targets) - start)
        for lane in range(width):
            _visit(search, lane, targets[start + lane], lane, True)
        _, count = _spread(stream(seed, first + start), coins, search, 0, width)
        for at in range(index(count)):
            sizes[index(start + search.visits[at]["lane"])] += 1
        if used + count > len(members):
            members = np.concatenate((members, np.empty(used + count, np.int32)))
        for lane in range(width):  # the only member of a set is written over by a later set
            places[lane] = used
            members[used] = targets[start + lane]
            used += sizes[start + lane] * (sizes[start + lane] > 1)
        for at in range(index(width), index(count)):
            lane = search.visits[at]["lane"]
            places[lane] += 1
            members[index(places[lane])] = search.visits[at]["node"]
        _forget(search, count)
    return members[:used].copy()
