"""Will it take off? The epidemic threshold of SIR, predicted and simulated.

An outbreak can take off once each case causes more than one other. `mean_field`, `quenched` and
`message_passing` predict the beta at which that happens, and `simulated` measures it.
`reproduction_number` counts those others, for any disease.

Wang, Liu, Zhong, Tang, Gao and Stanley (2016), "Predicting the epidemic threshold of the
susceptible-infected-recovered model", supporting information.
"""

from .peak import NoClearPeak, SimulatedThreshold, simulated
from .reproduction import reproduction_number
from .theory import describe, mean_field, message_passing, quenched, to_beta

__all__ = [
    "NoClearPeak",
    "SimulatedThreshold",
    "describe",
    "mean_field",
    "message_passing",
    "quenched",
    "reproduction_number",
    "simulated",
    "to_beta",
]
