"""Puts the native library inside the Python package. pyproject.toml has all other settings."""
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        # An editable install uses the checkout's artifacts/native.
        command = ["scripts/build-native"] if self.editable_mode else [
            "scripts/copy-native", str(Path(self.build_lib, "optdes", "_lib"))]
        if subprocess.call(["sh", *command]) != 0:
            raise SystemExit("OptDes: the native library could not be built; the lines above say why.")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """ctypes loads the library, so one wheel serves every Python on its platform."""
        return "py3", "none", super().get_tag()[2]


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": PlatformWheel})
