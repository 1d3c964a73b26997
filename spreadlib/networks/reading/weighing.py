"""What becomes of a file's weights: they are used if asked for, and otherwise noted."""

from dataclasses import replace

import numpy as np

from ..labels import label_index
from ..network import counted
from ..weights import COUNT, checked
from .links import Links
from .request import Request, spelt_out

DURATION = "duration"
"""As a weight, unless a column has this name: the time from a contact's start to its end."""


def _without_zeros(links: Links, request: Request) -> Links:
    assert links.weights is not None
    zero = links.weights == 0
    if zero.any():
        request.note(f"took {counted(int(zero.sum()), 'row')} of weight 0 as no link")
        return links.only(~zero)
    return links


def _without_weights(links: Links, request: Request) -> Links:
    """Drop the links of weight 0, and say that the other weights play no part."""
    if links.weights is None or len(links.weights) == 0:
        return replace(links, weights=None)
    if (links.weights == 0).all():
        request.note(f"kept every link, though {links.weights_name} are all 0")
        return replace(links, weights=None)
    differ = ~np.isin(np.nan_to_num(links.weights, nan=1), (0, 1))
    links = _without_zeros(links, request)
    if differ.any():
        how = spelt_out({"weight": links.weights_argument})
        request.note(f"did not use {links.weights_name}: to use them, pass {how}")
    return replace(links, weights=None)


def _by_duration(links: Links, request: Request) -> Links:
    assert links.times is not None
    starts, ends = links.times.T
    if np.array_equal(starts, ends):
        raise ValueError(
            "weight='duration' needs a start and an end for each contact, or a column of that "
            "name: weight='count' counts each pair's rows in a step"
        )
    request.note("weighed each contact by the time that it lasts, in the unit of the window")
    return _without_zeros(replace(links, weights=ends - starts), request)


def weighed(links: Links, request: Request) -> Links:
    """The links with the weights that were asked for, or with none."""
    wanted = request.take("weight")
    if wanted is None:
        return _without_weights(links, request)
    if not links.weights_chosen:
        if wanted == DURATION and links.times is not None:
            return _by_duration(_without_weights(links, request), request)
        if wanted == COUNT:
            links = _without_weights(links, request)
            request.note("weighed each pair by its number of rows")
            return replace(links, weights=np.ones(len(links.pairs)))
        if wanted is not True and wanted != "weight":
            raise ValueError(f"it has no weights called {wanted!r}: weight=True takes its own")
    if links.weights is None or (len(links.weights) and np.isnan(links.weights).all()):
        raise ValueError("it has no weights: weight='count' weighs a pair by its number of rows")

    def link(at: int) -> str:
        tail, head = label_index(links.labels)[links.pairs[at]].tolist()
        return f"the link from {tail!r} to {head!r}"

    checked(links.weights, len(links.pairs), link)
    request.note(f"used {links.weights_name}")
    return _without_zeros(links, request)
