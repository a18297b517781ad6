import json
import platform
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

MAIN_JOB = """
import json, optdes
pilot = optdes.simulate(200, seed=1)
print(json.dumps({
    "fitted": optdes.design(pilot, 3, target="trajectory").r2,
    "known": optdes.simulation_model(51).design(3, target="trajectory").r2,
    "example": len(optdes.example_data("el_nino")),
    "libraries": [line.split(None, 5)[5].strip() for line in open("/proc/self/maps") if "liboptdes" in line],
}))
"""


@pytest.fixture
def venv(run, tmp_path):
    """An environment that sees the system's numpy and pip, and no optdes."""
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    run(tmp_path / "venv/bin/python", "-c", "import optdes", fails=True)
    return tmp_path / "venv"


@pytest.fixture
def pip_install(run, venv):
    def install(source, **keywords):
        return run(venv / "bin/python", "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir",
                   "--disable-pip-version-check", source, **keywords)
    return install


@pytest.fixture
def check_main_job(run, venv, path_without_dotnet):
    def check():
        answer = json.loads(run(venv / "bin/python", "-c", MAIN_JOB, PATH=path_without_dotnet))
        assert answer["known"] == pytest.approx(0.7638270259, abs=1e-10)
        assert answer["fitted"] == pytest.approx(answer["known"], abs=0.05)
        assert answer["example"] >= 3
        assert answer["libraries"] and all(path.startswith(str(venv)) for path in answer["libraries"])
        notices = Path(answer["libraries"][0]).with_name("THIRD-PARTY-NOTICES.txt").read_text()
        assert all(words in notices for words in ("Copyright Math.NET", "(c) .NET Foundation", "Community Toolkit"))
        assert "optdes pilot" in run(venv / "bin/optdes", "--help")
    return check


def test_wheel_needs_no_dotnet(run, checkout, pip_install, check_main_job, path_without_dotnet, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, checkout)
    [wheel] = tmp_path.glob("optdes-*-py3-none-manylinux_*.whl")
    versions = re.findall(r"Name: GLIBC_2\.(\d+)", run("readelf", "-V", *(checkout / "artifacts/native").glob("*.so")))
    assert wheel.name.endswith(f"-manylinux_2_{max(27, *map(int, versions))}_{platform.machine()}.whl")
    built = {f"optdes/_lib/{library.name}" for library in (checkout / "artifacts/native").glob("*.so")}
    names = set(zipfile.ZipFile(wheel).namelist())
    assert built | {"optdes/py.typed"} <= names
    assert all(name.startswith("optdes") for name in names)
    shutil.rmtree(checkout)
    pip_install(wheel, PATH=path_without_dotnet)
    check_main_job()


def test_pip_install_of_the_checkout(checkout, pip_install, check_main_job):
    pip_install(".", cwd=checkout)
    shutil.rmtree(checkout)
    check_main_job()


def test_sdist_compiles_without_shell_scripts(run, fresh_checkout, pip_install, check_main_job, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--sdist", "--outdir", tmp_path, fresh_checkout)
    shutil.rmtree(fresh_checkout)
    [sdist] = tmp_path.glob("optdes-*.tar.gz")
    assert "/scripts/" not in run("tar", "-tf", sdist)
    pip_install(sdist, OPTDES_KERNELS="baseline")
    check_main_job()


def test_git_url_with_libraries_already_built(repository, checkout, pip_install, check_main_job, path_without_dotnet):
    pip_install(f"git+file://{repository}", OPTDES_NATIVE_DIR=checkout / "artifacts/native", PATH=path_without_dotnet)
    shutil.rmtree(checkout)
    check_main_job()


def test_without_the_sdk_says_what_to_install(fresh_checkout, pip_install, path_without_dotnet):
    assert "needs the .NET SDK, version 10" in pip_install(fresh_checkout, fails=True, PATH=path_without_dotnet)
