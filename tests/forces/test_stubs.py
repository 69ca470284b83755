"""A type checker sees every public member of the forces, as it really is."""

import inspect
from pathlib import Path

import pytest

import openmm_dreiding

FORCES = [
    "DreidingHbondForce",
    "LJCoulombForce",
    "CharmmDihedralForce",
    "AmoebaForce",
    "HippoForce",
]


def public(cls):
    return {name for name in dir(cls) if not name.startswith(("_", "this"))}


@pytest.fixture(scope="module")
def stub():
    """The classes of the stub file that ships beside the package's sources, without OpenMM's."""
    text = Path(openmm_dreiding.__file__).parent.joinpath("core", "native.pyi").read_text()
    scope = {}
    exec(text.replace("(openmm.Force)", ""), scope)
    return scope


@pytest.mark.parametrize("name", FORCES)
def test_every_public_member_is_typed(name, stub):
    force, declared = getattr(openmm_dreiding, name), stub[name]
    wrappers = [cls for cls in force.__mro__ if cls.__module__.startswith("openmm_dreiding.forces")]
    written = {member for cls in wrappers for member in vars(cls)}
    constants = inspect.get_annotations(declared)
    assert public(declared) | set(constants) == public(force) - written
    assert all(type(getattr(force, constant)) is kind for constant, kind in constants.items())

    for member in public(force):
        if callable(real := getattr(force, member)):
            typed = inspect.signature(real if member in written else getattr(declared, member))
            assert list(typed.parameters) == list(inspect.signature(real).parameters), member
            annotations = [p.annotation for p in typed.parameters.values() if p.name != "self"]
            assert typed.empty not in [*annotations, typed.return_annotation], member
            if member not in written and list(typed.parameters) == ["self"]:
                assert type(real(force())) is typed.return_annotation, member
