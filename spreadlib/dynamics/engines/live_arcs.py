"""SI and SIR with all their luck drawn in advance.

Give each node the number of steps for which it would be infectious, and each arc the number of
steps that it would take to transmit. An arc is *live* if it transmits before its tail recovers. A
node is then infected at its distance from the sources along live arcs, whoever the sources are. So
one sample of the live arcs serves every source, and a search along them backwards from a node finds
every source that would infect it.

The kernels draw only for arcs that are live. They lay all the tries end to end, a node's duration
for each of its arcs, and jump from one success to the next. An arc of weight w takes the room of
w arcs in that line.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import State, exponential, stream
from ...compiled.memory import signed, unsigned
from ...networks.network import Network, remembered
from ...networks.temporal import flat
from ..scenario import Scenario

NEVER = 2**30
"""The arrival time of a node that has not been reached."""


class Luck(NamedTuple):
    """The model, as the kernels need it."""

    tries: float
    """An exponential draw times this, rounded down, is the failures before a transmission."""
    stay: float
    """The same, for the steps that a node stays infectious after its first."""
    longest: float
    """No try after this many steps of one infection can matter."""
    horizon: int
    timed: bool
    """If false, only who is reached matters, and every delay counts as zero."""


class Samples(NamedTuple):
    """In sample s, node u's live arcs are ``start[s, u]:start[s, u + 1]`` of the other arrays."""

    start: Array
    tails: Array
    heads: Array
    delays: Array


class Walker(NamedTuple):
    """A network to search, and the arrays in which one search after another keeps its place."""

    indptr: Array
    indices: Array
    backward: bool
    """Whether ``indices`` lists the nodes that point to each node."""
    arrival: Array
    """By node: `NEVER`, or the earliest arrival found so far. It is -1 for the immune."""
    stop: Array
    """By node, whether reaching it ends the search."""
    queue: Array
    queued: Array
    reached: Array


def covers(case: Scenario) -> bool:
    """Whether outbreaks are distances along live arcs.

    They are not if it matters *when* a node is infectious, as with timed contacts, with
    reinfection, or where neighbours that are infectious together count only once.
    """
    if case.sigma is not None:  # a source has no latent period, and so is unlike other cases
        return False
    timing_is_moot = case.model.gamma == 0 and case.steps is None
    return not (case.temporal or case.model.reinfects or (case.model.once and not timing_is_moot))


def _scale(chance: float) -> float:
    """As `wait_scale`, but small enough to stay finite when a kernel multiplies it."""
    if chance < 1e-280:
        return 1e280
    return 0.0 if chance == 1 else -1 / math.log1p(-chance)


def luck_of(case: Scenario, timed: bool = False) -> Luck:
    """Delays are kept if the steps are limited, or if ``timed`` asks for them."""
    model, timed = case.model, timed or case.steps is not None
    if model.gamma == 0 and not timed:  # sooner or later every arc transmits
        return Luck(_scale(model.transmissibility), 0.0, 1.0, case.horizon, False)
    longest = min(case.horizon, 1) if model.gamma == 1 else case.horizon
    return Luck(_scale(model.beta), _scale(model.gamma), float(longest), case.horizon, timed)


@remembered
def _ends(net: Network) -> Array | None:
    """If there are weights: for each arc, the sum of those of its tail's arcs up to its own."""
    if net.weights is None:
        return None
    ends = np.empty(len(net.weights))
    _add_up_rows(net.indptr, net.weights, ends)
    return ends


@kernel
def _add_up_rows(indptr: Array, weights: Array, ends: Array) -> None:
    for u in range(len(indptr) - 1):
        total = 0.0
        for arc in range(indptr[u], indptr[u + 1]):
            ends[arc] = total = total + weights[arc]


@helper
def _tries_left(ends: Array | None, first: int, arc: int, end: int, duration: float) -> float:
    """The tries of a node's arcs from ``arc`` on. They are ``first:end`` in all."""
    if ends is None:
        return (end - arc) * duration
    return (
        (ends[end - 1] - (ends[arc - 1] if arc > first else 0.0)) * duration if arc < end else 0.0
    )


@helper
def _success(
    ends: Array | None, first: int, arc: int, end: int, ahead: float, duration: float
) -> tuple[int, int]:
    """The arc and the step of the try that lies ``ahead`` tries past the start of ``arc``."""
    if ends is None:
        skipped = min(int(ahead / duration), end - arc - 1)
        return arc + skipped, 1 + int(ahead - skipped * duration)
    place = (ends[arc - 1] if arc > first else 0.0) + ahead / duration
    count = end - arc
    while count > 1:  # a binary search with no branch to guess
        half = count >> 1
        arc += half * (ends[arc + half - 1] <= place)
        count -= half
    before = ends[arc - 1] if arc > first else 0.0
    return arc, 1 + int(min((place - before) / (ends[arc] - before) * duration, duration - 1))


def unreached(case: Scenario) -> Array:
    """Arrival times before an outbreak. Those of the immune are too early to improve on."""
    arrival = np.full(case.net.n_nodes, NEVER, np.int32)
    arrival[case.immune] = -1
    return arrival


def _walker(case: Scenario, backward: bool) -> Walker:
    net, n = flat(case.net), case.net.n_nodes
    net = net.reversed() if backward else net
    indptr, indices = unsigned(net.indptr, net.indices)
    stop, queued = np.zeros((2, n), bool)
    if backward:  # a set that holds a source is of no further interest
        stop[case.sources] = True
    queue, reached = np.empty((2, n + 1), np.uint32)
    return Walker(indptr, indices, backward, unreached(case), stop, queue, queued, reached)


@helper
def _duration(state: State, luck: Luck) -> tuple[State, float]:
    if luck.stay == 0:
        return state, luck.longest
    state, x = exponential(state)
    return state, min(1 + np.floor(x * luck.stay), luck.longest)


def draw(case: Scenario, seed: int, samples: range) -> Samples:
    """These samples of the whole network, without the arcs that lead to the immune."""
    net = flat(case.net)
    # np.empty takes memory only where it is written, so room for every arc is free.
    arrays = np.empty((3, len(samples) * len(net.indices) + 1), np.uint32)
    drawn = Samples(np.empty((len(samples), net.n_nodes + 1), np.uint32), *arrays)
    network = unsigned(net.indptr, net.indices)
    _draw(*network, _ends(net), unreached(case), luck_of(case), seed, samples.start, drawn)
    return drawn


@kernel
def _draw(
    indptr: Array,
    indices: Array,
    ends: Array | None,
    arrival: Array,
    luck: Luck,
    seed: int,
    first: int,
    out: Samples,
) -> None:
    start, tails, heads, delays = out
    n, live = len(arrival), 0
    for sample in range(len(start)):
        state, x = exponential(stream(seed, first + sample))
        ahead = x * luck.tries  # failures left before the next transmission
        for u in range(n):
            start[sample, u] = live
            state, duration = _duration(state, luck)
            row = arc = signed(indptr[u])
            end = signed(indptr[u + 1])
            while ahead < _tries_left(ends, row, arc, end, duration):
                arc, delay = _success(ends, row, arc, end, ahead, duration)
                tails[live], heads[live] = u, indices[arc]
                delays[live] = delay if luck.timed else 0
                live += arrival[indices[arc]] >= 0
                arc += 1
                state, x = exponential(state)
                ahead = x * luck.tries
            ahead -= _tries_left(ends, row, arc, end, duration)
        start[sample, n] = live


@helper
def _explore(
    walker: Walker, ends: Array | None, luck: Luck, seed: int, sample: int, root: int, count: int
) -> tuple[int, int, bool]:
    """Improve the arrival times with an outbreak from ``root``, drawing luck only as it is needed.

    A node's luck depends on the seed, the sample and the node alone. It is therefore the same if
    a shorter route brings the search back to it, or a later search of that sample does.

    Nodes not reached before are added to the first ``count`` of ``walker.reached``. Returns the new
    count, the number of draws, and whether a ``stop`` node cut the search short.
    """
    indptr, indices, backward, arrival, stop, queue, queued, reached = walker
    n, draws = len(arrival), 0
    reached[count] = root
    count += arrival[root] == NEVER
    arrival[root], queue[0] = 0, root
    front, back = 0, 1
    if stop[root]:
        return count, draws, True
    while front != back:
        u = queue[front]
        front = front + 1 if front < n else 0
        queued[u] = False
        if arrival[u] >= luck.horizon:
            continue
        state, duration = stream(seed, 2 * (sample * n + u)), luck.longest
        if not backward:
            state, duration = _duration(state, luck)
        row = arc = signed(indptr[u])
        end = signed(indptr[u + 1])
        while arc < end:
            state, x = exponential(state)
            ahead = x * luck.tries
            draws += 1
            if ahead >= _tries_left(ends, row, arc, end, duration):
                break
            arc, delay = _success(ends, row, arc, end, ahead, duration)
            v = indices[arc]
            arc += 1
            when = arrival[u] + delay if luck.timed else 0
            if when >= arrival[v] or when > luck.horizon:
                continue
            # Backwards, it is the other end that must still be infectious.
            late = backward and delay > 1
            if late and delay > _duration(stream(seed, 2 * (sample * n + v) + 1), luck)[1]:
                continue
            reached[count] = v
            count += arrival[v] == NEVER
            arrival[v] = when
            if stop[v]:
                return count, draws, True
            if not queued[v]:
                queue[back], queued[v] = v, True
                back = back + 1 if back < n else 0
    return count, draws, False


@helper
def _forget(walker: Walker, count: int) -> None:
    for v in walker.reached[:count]:
        walker.arrival[v], walker.queued[v] = NEVER, False


class Outbreaks(NamedTuple):
    """Sums over runs in each of which the members of a team are added one by one."""

    sizes: Array
    """By run, the number of nodes that the whole team infects, itself included."""
    gains: Array
    """Two rows, by member: the sum of what it added, and the sum of that squared."""
    times: Array
    """Three columns, by node: how often another infected it, and the sums of the step and of its
    square."""
    draws: int


def outbreaks(case: Scenario, seed: int, teams: Array, first: int = 0) -> Outbreaks:
    """One run for each row of ``teams``, at a cost that follows the size of the outbreaks."""
    return _run_teams(case, luck_of(case), seed, teams, first)


def timed_outbreaks(case: Scenario, seed: int, teams: Array, first: int = 0) -> Outbreaks:
    """`outbreaks`, with ``times`` filled in even if the steps are not limited."""
    return _run_teams(case, luck_of(case, timed=True), seed, teams, first)


def _run_teams(case: Scenario, luck: Luck, seed: int, teams: Array, first: int) -> Outbreaks:
    teams = np.array(teams, np.int32, order="C")
    sizes, gains = np.zeros(len(teams), np.int64), np.zeros((2, teams.shape[1]))
    times = np.zeros((case.net.n_nodes, 3))
    walker, ends = _walker(case, False), _ends(flat(case.net))
    draws = _outbreaks(walker, ends, luck, seed, first, teams, sizes, gains, times)
    return Outbreaks(sizes, gains, times, draws)


@kernel
def _outbreaks(
    walker: Walker,
    ends: Array | None,
    luck: Luck,
    seed: int,
    first: int,
    teams: Array,
    sizes: Array,
    gains: Array,
    times: Array,
) -> int:
    """Fill in the arrays of `Outbreaks`, and return the number of draws."""
    gain_sums, gain_squares = gains[0], gains[1]
    hits, step_sums, step_squares = times[:, 0], times[:, 1], times[:, 2]
    all_draws = 0
    for run in range(len(teams)):
        count = 0
        for member in range(teams.shape[1]):
            before = count
            root = teams[run, member]
            count, draws, _ = _explore(walker, ends, luck, seed, first + run, root, count)
            gain_sums[member] += count - before
            gain_squares[member] += (count - before) ** 2
            all_draws += draws + 1
        sizes[run] = count
        for v in walker.reached[:count]:
            step = float(walker.arrival[v])
            if step > 0:
                hits[v] += 1
                step_sums[v] += step
                step_squares[v] += step * step
        _forget(walker, count)
    return all_draws


class ReverseSets(NamedTuple):
    """For each of some targets, the nodes from which an outbreak would have reached it."""

    covered: int
    """How many sets hold one of the scenario's sources. These are not kept."""
    alone: Array
    """The targets whose set is only themselves."""
    sizes: Array
    members: Array
    """The other sets, end to end."""
    draws: int


def reverse_sets(case: Scenario, seed: int, targets: Array, first: int = 0) -> ReverseSets:
    """One reverse reachable set for each target, each from a sample of its own."""
    walker, targets = _walker(case, True), np.array(targets, np.int32)
    ends = _ends(flat(case.net).reversed())
    return ReverseSets(*_reverse_sets(walker, ends, luck_of(case), seed, first, targets))


@kernel
def _reverse_sets(
    walker: Walker, ends: Array | None, luck: Luck, seed: int, first: int, targets: Array
) -> tuple[int, Array, Array, Array, int]:
    alone, sizes = np.empty(len(targets), np.int32), np.empty(len(targets), np.int32)
    members = np.empty(len(targets), np.int32)
    covered = n_alone = n_sets = used = all_draws = 0
    for i, target in enumerate(targets):
        count, draws, stopped = _explore(walker, ends, luck, seed, first + i, target, 0)
        all_draws += draws + 1
        if stopped:
            covered += 1
        elif count == 1:
            alone[n_alone] = target
            n_alone += 1
        else:
            if used + count > len(members):
                members = np.concatenate((members, np.empty(used + count, np.int32)))
            for j in range(count):
                members[used + j] = walker.reached[j]
            sizes[n_sets] = count
            n_sets, used = n_sets + 1, used + count
        _forget(walker, count)
    return covered, alone[:n_alone].copy(), sizes[:n_sets].copy(), members[:used].copy(), all_draws
