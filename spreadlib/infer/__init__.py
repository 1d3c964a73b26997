"""Back from an outbreak: which rates made it, and where did it begin?

`rates` fits a model to a list of cases or to counts. `source` gives each node's chance of having
started an outbreak, from one snapshot of it. `jordan_centre` and `message_passing` are two quicker
guesses at the source, for comparison.
"""

from .fitting import rates
from .fitting.records import read_cases
from .fitting.result import Fit
from .origin import Source, source
from .origin.baselines import jordan_centre, message_passing

__all__ = ["Fit", "Source", "jordan_centre", "message_passing", "rates", "read_cases", "source"]
