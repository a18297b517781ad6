"""Under wine: the loader as MinGW builds it, and the managed kernel. Linking a native kernel needs Windows itself."""
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MINGW = "x86_64-w64-mingw32-gcc"
COMPILE = [MINGW, "-Wall", "-Werror", "-Isrc/OptDes.Native/include", "-Isrc/OptDes.Native/loader"]


@pytest.fixture(scope="module")
def wine(run, tmp_path_factory):
    settings = {"WINEPREFIX": tmp_path_factory.mktemp("wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    yield lambda *command, **variables: run("wine", *command, **settings, **variables)
    run("wineserver", "--wait", **settings)


@pytest.fixture(scope="module")
def loader(run):
    run("dotnet", "msbuild", "src/native.proj", "-t:Loader", "-nodeReuse:false", OPTDES_PLATFORM="win-x64", CC=MINGW)
    [library] = (ROOT / "artifacts/dotnet/aot/win-x64").glob("*.dll")
    return library


def test_loader_needs_only_what_windows_has(run, loader):
    needed = re.findall(r"DLL Name: (\S+)", run("x86_64-w64-mingw32-objdump", "-p", loader))
    assert sorted(needed) == ["KERNEL32.dll", "msvcrt.dll"]


def test_r_looks_for_the_name_that_is_built(run, loader):
    as_windows = "Sys.info <- function() c(sysname = 'Windows'); source('bindings/R/R/kernel.R'); cat(library_file())"
    assert run("Rscript", "-e", as_windows) == loader.name


def test_loader_finds_a_kernel_beside_itself(run, wine, loader, tmp_path):
    folder = tmp_path / "Études 试验"
    folder.mkdir()
    shutil.copy(loader, folder)
    host = folder / "host.exe"
    run(*COMPILE, "tests/platforms/host.c", folder / loader.name, "-o", host)

    refusal = wine(host)
    assert "status 5: No OptDes kernel could be loaded" in refusal and "liboptdes_baseline.dll: error 126" in refusal

    run(*COMPILE, "-shared", "tests/platforms/mock_kernel.c", "-o", folder / "liboptdes_baseline.dll")
    assert re.search(r"status 1: the kernel was started in .*\\Études 试验$", wine(host), re.MULTILINE)
    assert "status 5: OPTDES_ISA is 'sse9'" in wine(host, OPTDES_ISA="sse9")


def test_windows_python_installs_the_package_and_reaches_the_kernel(run, wine, loader, conda_forge, python_sources):
    python = conda_forge("windows", "--platform=win-64", "python=3.11", "numpy", "pip", "setuptools", "wheel")
    native = python_sources / "native"
    native.mkdir()
    shutil.copy(loader, native)
    shutil.copy(ROOT / "artifacts/native/THIRD-PARTY-NOTICES.txt", native)
    run(*COMPILE, "-shared", "tests/platforms/mock_kernel.c", "-o", native / "liboptdes_baseline.dll")

    # wine's C runtime lacks functions that numpy needs, and micromamba puts pure Python where Linux would.
    settings = {"WINEDLLOVERRIDES": "ucrtbase=n", "WINEPATH": f"Z:{python};Z:{python}/Library/bin"}
    output = wine(python / "python.exe", "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-deps",
                  "--target=site", ".", cwd=python_sources, OPTDES_NATIVE_DIR="native",
                  PYTHONPATH=f"Z:{python}/lib/python3.11/site-packages", **settings)
    assert "py3-none-win_amd64.whl" in output

    call = "import optdes\ntry: optdes.info()\nexcept optdes.InputError as error: print(error)"
    output = wine(python / "python.exe", "-c", call, cwd=python_sources / "site", **settings)
    assert re.search(r"the kernel was started in .*site\\optdes\\_lib", output)


def test_managed_kernel_gives_the_fixtures(run, wine, tmp_path):
    run("dotnet", "publish", "tests/OptDes.Kernel.Tests", "-r", "win-x64", "--self-contained", "-v", "quiet",
        "--disable-build-servers", "--artifacts-path", tmp_path / "build", "-o", tmp_path / "tests",
        RunAnalyzers="false")
    cases = len((ROOT / "tests/fixtures/cases.tsv").read_text().splitlines()) - 1
    assert f"{cases} fixtures hold on Microsoft Windows" in wine(tmp_path / "tests/OptDes.Kernel.Tests.exe")
