"""Builds the stand-in's library, and gives the variables under which a process uses it."""

import fcntl
import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = HERE.parents[2] / "build" / "cuda-host"
LIBRARY = "libcuda.so.1"
FLAGS = (
    *("-std=c++17", "-O2", "-fPIC", "-Wall", "-Wextra", "-Werror"),
    # A shadow stack would refuse the switch of fibers. The other two are for speed.
    *("-fcf-protection=none", "-fcx-limited-range", "-fno-semantic-interposition"),
)


def _folder_for(name: str, *patterns: str) -> Path:
    """A folder of the cache that is new whenever these files or the compiler are."""
    digest = hashlib.sha256(subprocess.check_output(["g++", "--version"]))
    for path in sorted(path for pattern in patterns for path in HERE.glob(pattern)):
        digest.update(path.read_bytes())
    folder = Path(os.environ.get("CUDA_HOST_CACHE", CACHE)) / f"{name}-{digest.hexdigest()[:12]}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder.resolve()


def _library() -> Path:
    folder = _folder_for("driver", "build.py", "cuda/*", "executor/*", "device/interface.h")

    def compile_file(source: Path) -> Path:
        target = folder / f"{source.stem}.o"
        subprocess.run(["g++", *FLAGS, "-c", source, "-o", target], check=True)
        return target

    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / LIBRARY).exists():
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                objects = list(pool.map(compile_file, HERE.glob("*/*.cpp")))
            link = ["g++", "-shared", f"-Wl,-soname,{LIBRARY}", *objects, "-ldl"]
            subprocess.run([*link, "-o", folder / "draft"], check=True)
            (folder / "draft").replace(folder / LIBRARY)
    return folder / LIBRARY


def environment() -> dict[str, str]:
    """This process's variables, with those that put a child and its children on the stand-in."""
    library = str(_library())
    if " " in library or ":" in library:
        raise RuntimeError(f"LD_PRELOAD cannot name {library}: set CUDA_HOST_CACHE to a plain path")
    modules = _folder_for("modules", "compile_module.py", "stock_kernels.py", "device/*")
    return os.environ | {
        "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {library}".strip(),
        "CUDA_HOST_MODULES": str(modules),
        "CUDA_HOST_PYTHON": sys.executable,
        "CUDA_HOST_COMPILER": str(HERE / "compile_module.py"),
        # No such folder exists, so OpenMM neither loads real PTX nor stores ours in its place.
        "OPENMM_CACHE_DIR": str(modules / "none"),
    }
