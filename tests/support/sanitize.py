"""Builds a copy of the package with sanitizers, and runs tests against it.

    python tests/support/sanitize.py address,undefined [PYTEST ARGUMENTS]
    python tests/support/sanitize.py thread [PYTEST ARGUMENTS]
    python tests/support/sanitize.py address --emulate-avx512 [PYTEST ARGUMENTS]

The last runs the 16-lane code on a processor that has only AVX2, under the name avx2.
Needs GCC and the tools of `make build`. A report from any process fails the run, and stays in
build/sanitize-*/reports.
"""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
RUNTIMES = {"address": "libasan.so", "undefined": "libubsan.so", "thread": "libtsan.so"}
EMULATE = "--emulate-avx512"


def build(sanitizers, folder, emulated):
    package = folder / "package" / "openmm_dreiding"
    ignored = shutil.ignore_patterns("_lib", "__pycache__")
    shutil.copytree(PROJECT / "openmm_dreiding", package, ignore=ignored, dirs_exist_ok=True)
    options = {
        "DREIDING_SANITIZE": sanitizers,
        "DREIDING_OUTPUT_DIR": package / "_lib",
        "Python_EXECUTABLE": sys.executable,
    }
    environment = dict(os.environ)
    if emulated:
        header = Path(__file__).resolve().with_name("emulated_avx512.h")
        options["CMAKE_CXX_FLAGS"] = f"-w -include {shlex.quote(str(header))}"
        environment["OPENMM_DREIDING_SIMD_BUILD"] = "avx2"
    defines = [f"-D{name}={value}" for name, value in options.items()]
    configure = ["cmake", "-S", PROJECT, "-B", folder, "-G", "Ninja", *defines]
    subprocess.run(configure, env=environment, check=True)
    jobs = str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", folder, "--parallel", jobs], check=True)
    return package.parent


def compiler_library(name):
    return subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()


def main(sanitizers, *arguments):
    emulated = EMULATE in arguments
    arguments = [word for word in arguments if word != EMULATE]
    name = "-".join(["sanitize", *sanitizers.split(","), *["emulated"] * emulated])
    folder = PROJECT / "build" / name
    package = build(sanitizers, folder, emulated)
    reports = folder / "reports"
    shutil.rmtree(reports, ignore_errors=True)
    reports.mkdir()
    # Python is not linked to libstdc++, whose exceptions the runtime must find when it starts.
    preloaded = [*(RUNTIMES[name] for name in sanitizers.split(",")), "libstdc++.so"]
    log = f"log_path={reports}/report"
    environment = os.environ | {
        "PYTHONPATH": str(package),
        "PYTHONSAFEPATH": "1",  # or the checkout would hide the copy, in child processes too
        "LD_PRELOAD": " ".join(map(compiler_library, preloaded)),
        # Python frees little at exit; test_package.py looks for leaks instead.
        "ASAN_OPTIONS": f"{log}:detect_leaks=0:allocator_may_return_null=1",
        "UBSAN_OPTIONS": f"{log}:print_stacktrace=1:halt_on_error=1",
        "TSAN_OPTIONS": f"{log}:ignore_noninstrumented_modules=1",
        # The MPI that LAMMPS loads hooks madvise, which crashes ThreadSanitizer as a thread ends.
        "UCX_MEM_EVENTS": "no",
    }
    command = [sys.executable, "-m", "pytest", *arguments]
    status = subprocess.run(command, cwd=PROJECT, env=environment).returncode
    found = sorted(reports.iterdir())
    print(f"{len(found)} sanitizer reports", *found, sep="\n")
    return status or bool(found)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[1].split(",")) <= RUNTIMES.keys():
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
