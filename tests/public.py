"""The library's public names, found by looking. `python public.py` prints their signatures."""

import importlib
import inspect
import json

MODULES = [
    *("spreadlib", "spreadlib.datasets", "spreadlib.generators", "spreadlib.spectra"),
    *("spreadlib.structure", "spreadlib.spindle", "spreadlib.threshold", "spreadlib.speed"),
    *("spreadlib.influence", "spreadlib.dimension", "spreadlib.immunise", "spreadlib.batches"),
    *("spreadlib.published", "spreadlib.report", "spreadlib.display", "spreadlib.infer"),
]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("spreadlib")


def public_names():
    """Each public function, class, method and property, by its dotted name."""
    found = {}
    for path in MODULES:
        module = importlib.import_module(path)
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in getattr(module, "__all__", own):
            thing = getattr(module, name)
            if name.startswith("_") or not (callable(thing) and is_ours(thing)):
                continue
            found[f"{path}.{name}"] = thing
            for base in filter(is_ours, thing.__mro__ if inspect.isclass(thing) else ()):
                for member in vars(base):
                    if not member.startswith("_") and hasattr(thing, member):
                        found[f"{path}.{name}.{member}"] = getattr(thing, member)
    return found


def parameters_of(thing):
    """Each parameter as "name", "name=default", "*name" if keyword-only, or "..." for any more."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception | list)):
        return None
    spelt = []
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            spelt.append("...")
            continue
        star = "*" if parameter.kind == parameter.KEYWORD_ONLY else ""
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        spelt.append(star + parameter.name + default)
    return spelt


if __name__ == "__main__":
    lines = (f"{json.dumps(n)}: {json.dumps(parameters_of(t))}" for n, t in public_names().items())
    print("{\n" + ",\n".join(lines) + "\n}")
