"""Hands the compiled part of the build to CMake."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent


class CMakeBuild(build_ext):
    """Builds every library into openmm_dreiding/_lib."""

    def run(self) -> None:
        root = SOURCE if self.inplace or self.editable_mode else Path(self.build_lib).resolve()
        # A cache from an earlier run would point into pip's deleted build environment.
        Path(self.build_temp, "CMakeCache.txt").unlink(missing_ok=True)
        configure = [
            *("cmake", "-S", str(SOURCE), "-B", self.build_temp),
            *(("-G", "Ninja") if shutil.which("ninja") else ()),
            f"-DPython_EXECUTABLE={sys.executable}",
            "-DDREIDING_PRECOMPILE=ON",
            f"-DDREIDING_OUTPUT_DIR={root / 'openmm_dreiding' / '_lib'}",
            *shlex.split(os.environ.get("CMAKE_ARGS", "")),
        ]
        subprocess.run(configure, check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "--build", self.build_temp, "--parallel", jobs], check=True)


setup(
    ext_modules=[Extension("openmm_dreiding._lib._native", sources=[])],
    cmdclass={"build_ext": CMakeBuild},
)
