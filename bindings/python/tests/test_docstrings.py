"""Every example in a docstring or in the reference runs, and every public name has one."""
import doctest
import importlib
import inspect
import sys
from pathlib import Path

import numpy as np
import pytest

import optdes

MODULES = ["optdes", *(f"optdes.{path.stem}" for path in sorted(Path(optdes.__file__).parent.glob("*.py"))
                       if ">>>" in path.read_text(encoding="utf-8") and path.stem != "__init__")]
REFERENCE = Path(__file__).resolve().parents[3] / "docs" / "python.md"


@pytest.fixture
def names(tmp_path, monkeypatch):
    for optional in ("pandas", "matplotlib", "sklearn"):
        pytest.importorskip(optional)
    monkeypatch.chdir(tmp_path)
    yield {"optdes": optdes, "np": np}
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.mark.parametrize("module", MODULES)
def test_docstring_examples(module, names):
    result = doctest.testmod(importlib.import_module(module), globs=names)
    assert result.failed == 0


def test_the_reference(names):
    text = REFERENCE.read_text(encoding="utf-8").replace("\n```", "\n\n```")
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, names, "python.md", None, 0))
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("name", optdes.__all__)
def test_every_public_name_has_an_example_and_is_in_the_reference(name):
    public, reference = getattr(optdes, name), REFERENCE.read_text(encoding="utf-8")
    assert ">>>" in public.__doc__ and name in reference
    for member, method in inspect.getmembers(public, inspect.isroutine) if inspect.isclass(public) else ():
        if not member.startswith("_") and not hasattr(Exception, member):
            assert ">>>" in method.__doc__ and f"{member}(" in reference
