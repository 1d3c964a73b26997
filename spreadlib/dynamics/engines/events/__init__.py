"""The event-driven engine for SI and SIR, whose work follows the outbreak.

- `job` is what the kernels are handed, and how they count.
- `passage` files each infection in a calendar.
- `generations` is the short cut for gamma = 1, which needs only a queue.

The kernels share three tricks.

- *A clock for each run.* ``due[v]`` is the earliest infection yet filed for node v. Clearing it
  between runs would cost more than a small outbreak does. So each run counts time from a ``clock``.
  Clocks count down, so far apart that all of a run's times come before those of the run before it.
  Old entries then look like "not yet".
- *Counting in place of an if.* Whether an arc transmits is too random for the processor to predict.
  So an entry is always written at the end of a list, and the list grows only if it is wanted.
  Each list therefore has room to spare.
- *Unsigned indices*, for which numba does not test whether they count from the end.
"""

from ....networks.temporal import flat
from ...scenario import Scenario
from ..tally import Tally, empty_tally, trimmed
from . import generations, passage
from .job import first_due, job_for


def covers(case: Scenario) -> bool:
    return not (case.temporal or case.model.once or case.model.reinfects)


def run(case: Scenario, seed: int, runs: range) -> Tally:
    """The sums over these runs. Each has a random stream of its own, by its number."""
    batch, due, tally = job_for(case, seed, runs), first_due(case), empty_tally(case, len(runs))
    if case.model.gamma == 1:
        last = generations.run(batch, flat(case.net), due, tally)
    else:
        last = passage.run(batch, case.hazards, due, tally)
    return trimmed(case, tally, last)
