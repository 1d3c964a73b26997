"""The docstrings are the book's reference. Their examples run as doctests."""

import inspect
import re

import pytest
from public import public_names

FUNCTIONS = {name: thing for name, thing in public_names().items() if inspect.isroutine(thing)}
FUNCTIONS = {name: thing for name, thing in FUNCTIONS.items() if callable(thing)}  # no properties
CLASSES = {name: thing for name, thing in public_names().items() if inspect.isclass(thing)}


def documented_parameters(text):
    section = re.search(r"^Parameters\n-+\n(.*?)(?=^\w+\n-{3}|\Z)", text, re.MULTILINE | re.DOTALL)
    names = re.findall(r"^\S.*", section[1], re.MULTILINE) if section else []
    return set(re.findall(r"\w+", " ".join(names)))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_its_parameters_its_result_and_an_example(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]) or "", inspect.signature(FUNCTIONS[name])
    assert set(signature.parameters) - {"self"} <= documented_parameters(text)
    assert signature.return_annotation in (None, "None") or re.search(
        r"\n(Returns|Yields)\n-", text
    )
    assert "\nExamples\n--------\n" in text and ">>>" in text


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_its_types(name):
    signature = inspect.signature(FUNCTIONS[name])
    named = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
    hints = {p.name: p.annotation for p in named} | {"return": signature.return_annotation}
    vague = [key for key, hint in hints.items() if str(hint) in ("Any", "typing.Any")]
    assert not {"net", "model", "sources", "immune", "nodes", "ax"}.intersection(vague)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_says_what_it_is(name):
    assert CLASSES[name].__doc__ and not CLASSES[name].__doc__.startswith(
        CLASSES[name].__name__ + "("
    )
