"""Options that do not go together, and Ctrl-C before a command has begun."""

import os
import subprocess
import sys

import pytest
from support import user
from support.running import cli, write_deck

from openmm_dreiding.cli import common, main

# Python imports this first. It presses Ctrl-C when a module is about to be loaded.
GUARD = "openmm_dreiding.core.interrupts"
INTERRUPTER = """
import os, signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == os.environ.get("INTERRUPT_AT"):
            del os.environ["INTERRUPT_AT"]
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if name.startswith("scipy"):  # as an extension module does
                    raise ImportError("initialization failed")
                raise

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--platform Reference --threads 1", "--threads is for the CPU platform, not for --platf"),
        ("--platform OpenCL --threads 1", "--threads is for the CPU platform"),
        ("--platform CPU --precision double", "--precision is for the OpenCL, HIP and CUDA platf"),
        ("--platform Reference --device 0", "--device is for the OpenCL, HIP and CUDA platf"),
        ("--threads 2 --device 0", "no platform takes --threads 2 --device 0"),
        ("--precision mixed", "--precision is for the OpenCL, HIP and CUDA platforms, and this"),
        ("--platform OpenCL --device 99", "--platform OpenCL --device 99: "),
    ],
)
@pytest.mark.parametrize("command", ["energy", "run", "check"])
def test_a_platform_option_that_cannot_apply_is_named(
    tmp_path, monkeypatch, command, words, expected
):
    monkeypatch.setattr(common, "ranked_platforms", lambda: ["CPU", "Reference"])
    monkeypatch.chdir(tmp_path)
    outcome = cli(command, write_deck(tmp_path, "run 0\n"), *words.split())
    assert outcome.status == 1 and expected in outcome.err


def test_a_device_is_a_number(capsys):
    with pytest.raises(SystemExit):
        main(["energy", "in.absent", "--device", "gpu1"])
    assert "--device: must be a number" in capsys.readouterr().err


@pytest.fixture
def interrupted(tmp_path):
    variables = user.environment(tmp_path)
    (tmp_path / "sitecustomize.py").write_text(INTERRUPTER)
    variables["PYTHONPATH"] = f"{tmp_path}{os.pathsep}{variables.get('PYTHONPATH', '')}"

    def run(command, module):
        chosen = variables | {"INTERRUPT_AT": module}
        return subprocess.run(command, cwd=tmp_path, env=chosen, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    "module", [GUARD, "openmm", "numpy", "openmm_dreiding.cli", "scipy.sparse"]
)
@pytest.mark.parametrize(
    "command",
    [
        ["openmm-dreiding"],
        [sys.executable, "-m", "openmm_dreiding"],
        [sys.executable, "-u", "-mopenmm_dreiding"],
    ],
    ids=["script", "module", "joined"],
)
def test_ctrl_c_during_an_import_ends_in_one_line(interrupted, tmp_path, command, module):
    result = interrupted([*command, "convert", write_deck(tmp_path, "")], module)
    assert (result.returncode, result.stderr) == (130, "interrupted\n")


@pytest.mark.parametrize("how", [["mine/__main__.py"], ["-m", "mine", "openmm_dreiding"]])
@pytest.mark.parametrize("module", [GUARD, "numpy"])
def test_a_program_that_imports_the_package_keeps_its_ctrl_c(interrupted, tmp_path, how, module):
    code = "try:\n    import openmm_dreiding\nexcept KeyboardInterrupt:\n    print('mine')\n"
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/__main__.py").write_text(code)
    (tmp_path / "mine/__init__.py").write_text(code)
    result = interrupted([sys.executable, *how], module)
    assert result.returncode == 0 and result.stdout.startswith("mine")
