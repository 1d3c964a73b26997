"""Will it take off? The epidemic threshold of SIR, predicted and simulated.

Wang, Liu, Zhong, Tang, Gao and Stanley (2016), "Predicting the epidemic threshold of the
susceptible-infected-recovered model", supporting information.
"""

from .peak import NoClearPeak, SimulatedThreshold, simulated
from .theory import describe, mean_field, message_passing, quenched, to_beta

__all__ = [
    "NoClearPeak",
    "SimulatedThreshold",
    "describe",
    "mean_field",
    "message_passing",
    "quenched",
    "simulated",
    "to_beta",
]
