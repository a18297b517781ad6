"""Other platforms, as far as a Linux x64 machine can stand in for them. `make test-platforms` runs these."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def run():
    """Runs a command, by default in the checkout, and gives its output. Keywords add to the environment."""
    def run(*command, cwd=ROOT, **variables):
        environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
        done = subprocess.run([str(part) for part in command], cwd=cwd, env=environment, text=True, timeout=1800,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert done.returncode == 0, done.stdout
        return done.stdout
    return run


@pytest.fixture(scope="session")
def conda_forge(run):
    """Gives a prefix with the packages named, which it installs on first use."""
    if not shutil.which("micromamba"):
        pytest.skip("needs micromamba, to install programs from conda-forge")

    def install(name, *packages):
        prefix = ROOT / "artifacts/conda" / name
        if not prefix.exists():
            run("micromamba", "create", "-q", "-y", "-p", prefix, "-c", "conda-forge", *packages)
        return prefix
    return install


@pytest.fixture
def python_sources(tmp_path):
    """All that a wheel is built from, but for the libraries."""
    sources = tmp_path / "sources"
    shutil.copytree(ROOT / "bindings/python", sources / "bindings/python")
    for name in "setup.py", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, sources)
    return sources
