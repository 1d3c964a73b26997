"""How a result shows itself: a few labelled, rounded figures, as text or as a small table."""

import math
from html import escape
from numbers import Integral, Real
from typing import Any


def rounded(value: Any) -> str:
    """A value for people to read.

    >>> rounded(2.89469770607), rounded(12345.6), rounded(10**4), rounded(True), rounded(math.inf)
    ('2.895', '12,346', '10,000', 'yes', '∞')
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if math.isinf(value):
        return "∞" if float(value) > 0 else "-∞"
    whole = isinstance(value, Integral) or abs(float(value)) >= 1000
    return f"{value:,.0f}" if whole else f"{value:.4g}"


def with_error(value: float, stderr: float) -> str:
    """
    >>> with_error(12.3456, 0.0234), with_error(12.3456, 0)
    ('12.35 ± 0.023', '12.35')
    """
    return f"{rounded(value)} ± {rounded(float(f'{stderr:.2g}'))}" if stderr else rounded(value)


def as_plain_html(html: str) -> str:
    """For a notebook, in which a label's dollar signs would otherwise start a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html.replace("$", "<span>$</span>")}</div>'


class Summarised:
    """Gives a result its display, from a title and labelled figures."""

    def _summary(self) -> tuple[str, dict[str, Any]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        figures = "; ".join(f"{name} {rounded(v)}" for name, v in self._summary()[1].items())
        return f"{type(self).__name__}({figures})"

    def _repr_html_(self) -> str:
        title, figures = self._summary()
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><td {left}>{escape(name)}</td><td {left}>{escape(rounded(value))}</td></tr>"
            for name, value in figures.items()
        )
        head = f'<thead><tr><th colspan="2" {left}>{escape(title)}</th></tr></thead>'
        return as_plain_html(f'<table class="dataframe">{head}<tbody>{rows}</tbody></table>')
