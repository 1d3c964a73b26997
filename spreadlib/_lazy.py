"""The package's names, each imported on first use, so that `spreadlib --help` needs no numba."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

_NAMES_IN = {
    "_warnings": ("IgnoredArgument", "OutOfRange", "doubts"),
    "batches": ("sweep",),
    "compare": ("compare", "methods", "predict", "source_errors"),
    "dynamics.compartments": ("Compartments",),
    "dynamics.curves": ("Curves", "mean_absolute_error"),
    "dynamics.engines.history": ("outbreak",),
    "dynamics.interventions": ("At", "Random"),
    "dynamics.models": ("SEIR", "SI", "SIR", "SIRS", "SIS", "Cascade", "LinearThreshold"),
    "dynamics.rules": ("Infect", "Progress"),
    "dynamics.simulation": ("simulate",),
    "networks.distances": ("distance_histogram",),
    "networks.network": ("Network",),
    "networks.reading": ("AmbiguousFile", "DoubtfulReading", "read_contacts", "read_network"),
    "networks.temporal": ("TemporalNetwork",),
}
_HOMES = {name: home for home, names in _NAMES_IN.items() for name in names}


def submodule(package: str, name: str) -> ModuleType:
    """For a package's ``__getattr__``, so that its modules can be reached with no import."""
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
        return import_module(f"{package}.{name}")
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


class LazyPackage(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _HOMES:
            return submodule(self.__name__, name)
        found = getattr(import_module(f"{self.__name__}.{_HOMES[name]}"), name)
        setattr(self, name, found)
        return found

    def __setattr__(self, name: str, value: object) -> None:
        """Importing the module `compare` must not hide the function of that name."""
        if name not in _HOMES or not isinstance(value, ModuleType):
            super().__setattr__(name, value)

    def __reduce__(self) -> tuple[object, tuple[str]]:
        """cloudpickle sends only plain modules by name, and a user's function may mention this."""
        return import_module, (self.__name__,)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *vars(self)["__all__"]})
