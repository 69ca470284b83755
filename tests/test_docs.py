"""Runs the code blocks of the manual, and compares its list of public names with the package."""

import inspect
import re
import sys

import pytest
from support import user

import openmm_dreiding

README, PAGES = user.PROJECT / "README.md", sorted((user.PROJECT / "docs").glob("*.md"))


def blocks(page, language):
    """The line number and the text of each fenced block."""
    text = page.read_text(encoding="utf-8")
    found = re.finditer(rf"(?ms)^```{language}\n(.*?)^```", text)
    return [(text.count("\n", 0, match.start()) + 1, match[1]) for match in found]


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    return user.environment(tmp_path_factory.mktemp("installed"))


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=f"{page.name}:{line}")
        for page in PAGES
        for line, code in blocks(page, "python")
    ],
)
def test_python_block_runs_by_itself(code, variables, tmp_path):
    user.run([sys.executable, "-c", code], tmp_path, variables)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "bash")], ids=lambda p: p.name)
def test_shell_blocks_run_in_order(page, variables, tmp_path):
    script = "".join(code for _, code in blocks(page, "bash"))
    user.run(["bash", "-e", "-o", "pipefail", "-c", script], tmp_path, variables)


def test_readme_blocks_run_on_the_demo_deck(variables, tmp_path):
    generator = user.PROJECT / "examples" / "methanol.py"
    user.run([sys.executable, generator, "build/methanol"], tmp_path, variables)
    ((_, shell),), ((_, python),) = blocks(README, "bash"), blocks(README, "python")
    assert "evdwl" in user.run(["bash", "-e", "-c", shell], tmp_path, variables)
    user.run([sys.executable, "-c", python], tmp_path, variables)


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_has_every_public_name_and_method():
    text = (user.PROJECT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"(?m)^\| \[`(\w+)`\]", text)) == sorted(openmm_dreiding.__all__)
    words = set(re.findall(r"\w+", text))
    words |= {word + name for word in ("get", "set") for name in words}
    for name in openmm_dreiding.__all__:
        item = getattr(openmm_dreiding, name)
        own = (base for base in getattr(item, "__mro__", ()) if "dreiding" in base.__module__)
        members = {member for base in own for member in vars(base) if member[0] != "_"}
        if inspect.isfunction(item):
            members = set(inspect.signature(item).parameters)
        assert members - words - {"thisown"} == set(), name


def test_importing_loads_nothing_that_only_some_users_need(variables, tmp_path):
    loaded = user.run(
        [sys.executable, "-c", "import sys, openmm_dreiding; print(*sys.modules)"],
        tmp_path,
        variables,
    )
    optional = (
        "parmed",
        "matplotlib",
        "openmm_dreiding.interop.export",
        "openmm_dreiding.interop.forcefield_xml.",
    )
    assert [name for name in loaded.split() if name.startswith(optional)] == []
