"""Who spreads it most? Ranking nodes by the outbreaks that they start.

Lin, Yang, Liu, Chen and Tessone, "Rank the spreading influence of nodes using dynamic Markov
process". A node's influence is the expected number of infections that follow from it, itself not
counted. In SIS, each reinfection counts.
"""

from .process import markov, markov_by_step, markov_set
from .ranking import degree, dynamics_sensitive, eigenvector, kendall_tau
from .sampling import simulated, simulated_by_step, simulated_table
from .selection import select
from .team import Selection

__all__ = [
    "Selection",
    "degree",
    "dynamics_sensitive",
    "eigenvector",
    "kendall_tau",
    "markov",
    "markov_by_step",
    "markov_set",
    "select",
    "simulated",
    "simulated_by_step",
    "simulated_table",
]
