"""The libraries that are released: on the glibc of RHEL 8, for x64 and, under qemu, for arm64."""
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[2]

# Not memory_cap and leaks: qemu applies no limit on address space, and its own memory counts as the program's.
PROGRAMS = ["fixtures", "known_answers", "arguments", "results", "malformed_options", "malformed_models",
            "malformed_numbers", "host", "cancelling", "forks"]


@pytest.fixture(scope="module", params=["x86_64", "aarch64"])
def build(request, run, conda_forge):
    processor = request.param
    sysroot = Path(run("scripts/sysroot", processor).splitlines()[-1])
    compiler = f"{processor}-linux-gnu-gcc"
    if processor == "x86_64":
        libraries = ROOT / "artifacts/portable"
        run("scripts/build-native", libraries, OPTDES_SYSROOT=sysroot)
        launcher = [sysroot / "lib64/ld-linux-x86-64.so.2", "--library-path", sysroot / "lib64"]
    else:
        libraries = ROOT / "artifacts/arm64"
        run("scripts/build-native", libraries, OPTDES_SYSROOT=sysroot, OPTDES_PLATFORM="linux-arm64", CC=compiler)
        launcher = ["qemu-aarch64", "-L", sysroot]
    compile_ = [compiler, f"--sysroot={sysroot}", f"-isystem{sysroot}/usr/include", f"-B{sysroot}/usr/lib64",
                f"-L{sysroot}/usr/lib64"]
    return SimpleNamespace(processor=processor, libraries=libraries, compile=compile_, launcher=launcher)


@pytest.mark.parametrize("program", PROGRAMS)
def test_c_program_on_glibc_2_28(run, build, program, tmp_path):
    sources = [f"tests/c/{name}.c" for name in (program, "support", "entry_points")]
    run(*build.compile, "-O1", "-D_GNU_SOURCE", "-Isrc/OptDes.Native/include", *sources, "-o", tmp_path / program,
        build.libraries / "liboptdes.so", f"-Wl,-rpath,{build.libraries}", "-pthread", "-lm", "-ldl")
    run(*build.launcher, tmp_path / program, cwd=ROOT / "tests/fixtures")


def test_wheel_of_new_setuptools_has_a_tag_that_auditwheel_confirms(run, build, conda_forge, python_sources, tmp_path):
    tools = conda_forge("packaging", "auditwheel", "python-build", "setuptools>=77", "wheel") / "bin"
    output = run(tools / "python", "-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, python_sources,
                 OPTDES_NATIVE_DIR=build.libraries)
    assert "deprecated" not in output

    [wheel] = tmp_path.glob(f"optdes-*-py3-none-manylinux_2_27_{build.processor}.whl")
    verdict = " ".join(run(tools / "auditwheel", "show", wheel).split())
    minor = verdict.split('is consistent with the following platform tag: "manylinux_2_')[1].split("_")[0]
    assert int(minor) <= 27


def test_mkl(run, conda_forge, tmp_path):
    run("cmake", "-S", "tests", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={conda_forge('mkl', 'mkl')}")
    run("cmake", "--build", tmp_path, "--target", "blas")
    assert "0 tests failed out of 2" in run("ctest", "--test-dir", tmp_path, "-R", "blas_mkl", "--output-on-failure")


def test_mkl_without_its_openmp_is_left_alone(run, conda_forge, tmp_path):
    (tmp_path / "lib").mkdir()
    for library in conda_forge("mkl", "mkl").glob("lib/libmkl_*"):
        (tmp_path / "lib" / library.name).symlink_to(library)
    ask = [sys.executable, "-c", "import optdes; print(optdes.info()['blas'])"]
    assert run(*ask, CONDA_PREFIX=tmp_path).strip() == "managed"
    assert "libmkl_rt.so" in run(*ask, CONDA_PREFIX=conda_forge("mkl", "mkl"))


def test_release_workflow_is_well_formed(run, conda_forge):
    tools = conda_forge("actionlint", "actionlint", "shellcheck") / "bin"
    assert run(tools / "actionlint", f"-shellcheck={tools / 'shellcheck'}", ".github/workflows/release.yml") == ""
