"""The public surface is that of surface.txt. It may grow, but nothing in it may change or go."""
import dataclasses
import inspect
from pathlib import Path

import pytest

import optdes


def signature(function):
    parameters = [parameter.replace(annotation=parameter.empty)
                  for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"]
    return str(inspect.Signature(parameters))


def describe(name, public):
    if not inspect.isclass(public):
        return [name + signature(public)]
    if issubclass(public, Exception):
        return [f"{name}: {public.__base__.__name__}"]
    fields = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
    is_result = "model" in fields
    members = {member: signature(getattr(public, member)) if callable(getattr(public, member)) else ""
               for member in vars(public) if not member.startswith("_")}
    lines = [f"{name}.{member}{members.get(member, '')}" for member in sorted({*fields, *members}) if member[0] != "_"]
    return [name if is_result else name + signature(public), *lines]


def surface():
    from optdes import sklearn

    return [line for module in (optdes, sklearn) for name in module.__all__
            for line in describe(f"{module.__name__}.{name}", getattr(module, name))]


def test_the_surface_is_as_listed():
    pytest.importorskip("sklearn")
    listed = Path(__file__).with_name("surface.txt").read_text().splitlines()
    assert surface() == listed


def test_nothing_else_is_public():
    assert {name for name in vars(optdes) if not name.startswith("_")} - {"sklearn"} == set(optdes.__all__)
