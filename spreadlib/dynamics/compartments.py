"""A disease as states and the rules between them. Every model can be put in this form."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from .._checks import one_of
from .rules import Infect, Progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Disease:
    """What all models share: their states, and a diagram of them."""

    continuous: bool = False
    """Whether time is continuous and the parameters are rates. If not, they are chances a step."""

    @property
    def compartments(self) -> "Compartments":
        """The model as states and rules."""
        raise NotImplementedError

    @property
    def once(self) -> bool:
        """Whether several infected neighbours count only as one."""
        return False

    @property
    def states(self) -> tuple[str, ...]:
        """The names of its states, beginning with the one in which nodes start."""
        return self.compartments.states

    def _arrows(self) -> list[tuple[str, str, str, bool]]:
        """Each move's two states, its label, and whether a neighbour causes it."""
        arrows = []
        for rule in self.compartments.rules:
            if isinstance(rule, Infect):
                label = "\n".join(f"{beta:.3g} by {state}" for state, beta in rule.by.items())
            else:
                label = rule.timing
            for state, share in rule.shares.items():
                text = label if share == 1 else f"{label}\n{100 * share:.3g}%"
                arrows.append((rule.origin, state, text, isinstance(rule, Infect)))
        return arrows

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the states, with a dashed arrow for each infection and a solid one for the rest.

        Parameters
        ----------
        ax
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import spreadlib as sl
        >>> [text.get_text() for text in sl.SI(0.1).draw().texts]
        ['S', 'I', '0.1 by I']
        """
        from ..charts.diagram import draw_states

        kinds = {state: self.compartments.kind(state) for state in self.states}
        return draw_states(kinds, self._arrows(), ax)

    def _repr_png_(self) -> bytes:
        from matplotlib.figure import Figure

        from ..charts.diagram import size_of
        from ..charts.style import to_png

        figure = Figure(figsize=size_of(self.states, self._arrows()), dpi=80, layout="constrained")
        self.draw(figure.subplots())
        return to_png(figure)


def closure(start: Iterable[str], moves: Iterable[tuple[str, str]]) -> set[str]:
    """These states, and all to which the moves lead from them.

    >>> sorted(closure("b", ["ab", "bc", "cd"]))
    ['b', 'c', 'd']
    """
    found, moves = set(start), list(moves)
    while more := {to for origin, to in moves if origin in found} - found:
        found |= more
    return found


def _moves(rules: Iterable[Infect | Progress]) -> list[tuple[str, str]]:
    return [(rule.origin, state) for rule in rules for state in rule.shares]


def _on_cycles(moves: list[tuple[str, str]]) -> list[str]:
    return list(dict.fromkeys(origin for origin, to in moves if origin in closure([to], moves)))


class Compartments(Disease):
    """A disease with any states.

    In each step nodes transmit, and then progress. A node that changes its state in a step does
    neither until the next.

    Parameters
    ----------
    *rules
        Each an `Infect` or a `Progress`. Between them they name the states.
    continuous
        Whether time is continuous, and the numbers are rates. If not, they are chances a step.
    start
        The state of the nodes that are not sources. By default, the origin of the first `Infect`.
    states
        All the states, in order. If they are declared, a rule may name no other.

    Examples
    --------
    >>> flu = Compartments(
    ...     Infect("S", "E", by={"I": 0.1, "A": 0.03}),
    ...     Progress("E", {"I": 0.6, "A": 0.4}, after=2),
    ...     Progress("I", "R", after=5),
    ...     Progress("A", "R", rate=0.2),
    ... )
    >>> flu.states, flu.ill
    (('S', 'E', 'I', 'A', 'R'), ('E', 'I', 'A'))
    """

    def __init__(
        self,
        *rules: Infect | Progress,
        continuous: bool = False,
        start: str | None = None,
        states: Sequence[str] | None = None,
    ) -> None:
        one_of("continuous", continuous, (True, False))
        for rule in rules:
            if not isinstance(rule, Infect | Progress):
                raise TypeError(f"each rule must be Infect(...) or Progress(...), not {rule!r}")
        self.rules, self.continuous = rules, continuous
        self.infections = [rule for rule in rules if isinstance(rule, Infect)]
        if not self.infections:
            raise ValueError("nothing spreads in this model: it needs an Infect(...)")
        self.start = self.infections[0].origin if start is None else start
        self.moves = _moves(rules)
        named = dict.fromkeys(state for move in self.moves for state in move)
        self._states = tuple(dict.fromkeys([self.start, *(named if states is None else states)]))
        self._check_states(list(named), declared=states is not None)
        self._check_times()

    def _check_states(self, named: list[str], declared: bool) -> None:
        spreaders = [state for rule in self.infections for state in rule.by]
        known = self.states if declared else named
        for state in [self.start, *named, *spreaders]:
            if state not in known:
                why = "it is not in states=" if declared else "no rule leads to it or from it"
                raise ValueError(
                    f"the state {state!r} is undeclared: {why}. The states are {known}"
                )
        reached = closure([self.start], self.moves)
        for state in self.states:
            if state not in reached:
                raise ValueError(
                    f"the state {state!r} is unreachable: no rules lead to it from {self.start!r}, "
                    "in which nodes start"
                )
        for rule in self.infections:
            if rule.origin in rule.shares:
                raise ValueError(f"an Infect must change the state, but {rule.origin!r} stays")

    def _check_times(self) -> None:
        progress = [rule for rule in self.rules if isinstance(rule, Progress)]
        if cycle := _on_cycles(_moves(rule for rule in progress if rule.fixed == 0)):
            raise ValueError(f"the states {cycle} make a cycle of zero durations, which never ends")
        if self.continuous:
            return
        chances = [(f"infection by {s!r}", p) for r in self.infections for s, p in r.by.items()]
        for state in self.states:
            total = sum(rule.rate or 0 for rule in progress if rule.origin == state)
            chances.append((f"leaving {state!r}", total))
        for what, chance in chances:
            if chance > 1 + 1e-12:
                raise ValueError(
                    f"the chance of {what} in a step is {chance:g}, which is above 1: if it is a "
                    "rate, pass continuous=True"
                )
        for rule in progress:
            if rule.fixed is not None and not rule.fixed.is_integer():
                raise ValueError(
                    f"the time in {rule.origin!r} is {rule.fixed:g}, which is no whole number of "
                    "steps: round it, or pass continuous=True"
                )

    @property
    def compartments(self) -> "Compartments":
        """Itself."""
        return self

    @property
    def states(self) -> tuple[str, ...]:
        """The names of its states, beginning with the one in which nodes start."""
        return self._states

    @cached_property
    def exits(self) -> dict[str, list[Progress]]:
        """By state, the rules that can end a stay in it. Its rates are merged into the first."""
        exits = {}
        for state in self.states:
            rules = [r for r in self.rules if isinstance(r, Progress) and r.origin == state]
            total = sum(rule.rate or 0 for rule in rules)
            shares: dict[str, float] = {}
            for rule in rules:
                for to, share in rule.shares.items() if rule.rate else ():
                    shares[to] = min(shares.get(to, 0) + share * (rule.rate or 0) / total, 1)
            merged = [Progress(state, shares, rate=total)] if total else []
            exits[state] = merged + [rule for rule in rules if rule.rate is None]
        return exits

    @cached_property
    def infectible(self) -> tuple[str, ...]:
        """The states that a neighbour can change."""
        origins = {rule.origin for rule in self.infections}
        return tuple(state for state in self.states if state in origins)

    @cached_property
    def infectious(self) -> tuple[str, ...]:
        """The states that pass the disease on. Those that only change the ill do not count."""
        first = self.infections[0].by
        spreaders = {s for rule in self.infections if rule.origin not in first for s in rule.by}
        return tuple(s for s in self.states if s in (spreaders or first) and s != self.start)

    @cached_property
    def ill(self) -> tuple[str, ...]:
        """The states that are infectious, or that may become so with no further contact."""
        rules = [r for r in self.rules if isinstance(r, Progress)]
        moves = _moves(rule for rule in rules if rule.origin not in self.infectible)
        found = closure(self.infectious, [(to, origin) for origin, to in moves])
        return tuple(state for state in self.states if state in found and state != self.start)

    def kind(self, state: str) -> str:
        """What a state amounts to.

        Parameters
        ----------
        state
            One of `states`.

        Returns
        -------
        str
            "infected" if it is infectious, and "exposed" if it is on the way to that. Of the rest,
            it is "susceptible" if nodes start or can be infected in it, and otherwise "recovered".

        Examples
        --------
        >>> import spreadlib as sl
        >>> sl.SEIR(0.1, 0.5, 0.2).compartments.kind("E")
        'exposed'
        """
        if state in self.ill:
            return "infected" if state in self.infectious else "exposed"
        return "susceptible" if state == self.start or state in self.infectible else "recovered"

    @cached_property
    def reinfects(self) -> bool:
        """Whether a node can be infected more than once."""
        caught = [s for r in self.infections if r.origin not in self.ill for s in r.shares]
        return bool(closure(caught, self.moves).intersection(self.infectible) - set(self.ill))

    @cached_property
    def ends(self) -> bool:
        """Whether every outbreak is sure to come to rest."""
        lasting = any(not self.exits[state] for rule in self.infections for state in rule.by)
        return not _on_cycles(self.moves) and not (lasting and len(self.infectible) > 1)

    def __repr__(self) -> str:
        options = ["continuous=True"] if self.continuous else []
        if self.start != self.infections[0].origin:
            options.append(f"start={self.start!r}")
        return f"Compartments({', '.join([*map(repr, self.rules), *options])})"
