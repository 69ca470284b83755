import json

import pytest
from support import platforms

from openmm_dreiding.cli import main


@pytest.fixture(params=["Reference", "CPU"])
def platform(request):
    """These tests are about building Systems. Other folders compare the platforms' kernels."""
    return platforms.require(request.param)


@pytest.fixture
def convert(capsys, tmp_path, monkeypatch):
    """Runs `convert --json` in an empty folder. Returns the result, or the error as text."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main(["convert", *map(str, arguments), "--json"])
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out) | {"warnings": output.err}

    return run


@pytest.fixture
def parmed():
    try:
        import parmed
    except ImportError:
        platforms.missing("ParmEd is not installed")
    return parmed
