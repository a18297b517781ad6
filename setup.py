"""Puts the native library inside the Python package, and tags the wheel by it. pyproject.toml has all else."""
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import setuptools
from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ALREADY_BUILT = os.environ.get("OPTDES_NATIVE_DIR")
NATIVE = Path(ALREADY_BUILT or "artifacts/native")
NOTICES = "THIRD-PARTY-NOTICES.txt"
ELF_PROCESSORS = {62: "x86_64", 183: "aarch64"}
# The oldest glibc that .NET 10 supports, whatever its symbols say.
OLDEST_GLIBC = 27


def libraries() -> list[Path]:
    return [path for path in NATIVE.glob("liboptdes*") if path.suffix in (".so", ".dylib", ".dll")]


def build_libraries() -> None:
    """A checkout has a script that skips a build already made, but it needs a Unix shell."""
    if os.name == "posix" and Path("scripts/build-native").is_file():
        command = ["sh", "scripts/build-native"]
    elif shutil.which("dotnet"):
        command = ["dotnet", "msbuild", "src/native.proj", "-nologo", "-v:quiet", "-m:3", "-nodeReuse:false"]
    else:
        raise SystemExit("OptDes: building from source needs the .NET SDK, version 10 or later, with 'dotnet' on PATH.")
    if subprocess.call(command, env={**os.environ, "DOTNET_NOLOGO": "1", "DOTNET_CLI_TELEMETRY_OPTOUT": "1"}) != 0:
        raise SystemExit("OptDes: the native library could not be built; the lines above say why.")


def copy_libraries(target: Path) -> None:
    if len(libraries()) < 2 or not (NATIVE / NOTICES).is_file():
        raise SystemExit(f"OptDes: '{NATIVE}' does not hold liboptdes, its kernels and {NOTICES}. "
                         "Correct OPTDES_NATIVE_DIR, or unset it.")
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    for path in (*libraries(), NATIVE / NOTICES):
        shutil.copy(path, target)


def manylinux_tag() -> str | None:
    """From the newest glibc whose symbols the libraries name. None if they use no glibc."""
    images = [path.read_bytes() for path in libraries()]
    minors = [int(minor) for image in images for minor in re.findall(rb"\0GLIBC_2\.(\d+)", image)]
    if any(b"\0GLIBC_ABI_DT_RELR" in image for image in images):
        minors.append(36)
    processor = ELF_PROCESSORS.get(int.from_bytes(images[0][18:20], "little")) if minors else None
    return processor and f"manylinux_2_{max(OLDEST_GLIBC, *minors)}_{processor}"


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        # An editable install uses the checkout's artifacts/native.
        if self.editable_mode or not ALREADY_BUILT:
            build_libraries()
        if not self.editable_mode:
            copy_libraries(Path(self.build_lib, "optdes", "_lib"))


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """ctypes loads the library, so one wheel serves every Python on its platform."""
        # Python's own tag on macOS may promise two processors, and an older system than native.proj builds for.
        tag = f"macosx_12_0_{platform.machine()}" if sys.platform == "darwin" else manylinux_tag()
        return "py3", "none", tag or super().get_tag()[2]


# No one spelling of the licence in pyproject.toml suits the versions on both sides of 77.
licence_key = "license_expression" if int(setuptools.__version__.split(".")[0]) >= 77 else "license"

setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": PlatformWheel},
      **{licence_key: "MIT"})
