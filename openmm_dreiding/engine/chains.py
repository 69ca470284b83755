"""Carries the variables of Nose-Hoover chains between a Context and the State.

OpenMM shows them only in a serialized State, with two chains for each thermostat: that of its
atoms, and one for relative motion. We have no use for the second, but a device can neither list
chains with a gap nor take an empty one, so it gets a bead at rest.
"""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree

import openmm

from .plan import Plan, Thermostat
from .state import State

_BEAD = ("position", "velocity")
_AT_REST = [[0.0, 0.0]]


def _serialized(context: openmm.Context) -> ElementTree.Element:
    state = context.getState(integratorParameters=True)
    return ElementTree.fromstring(openmm.XmlSerializer.serialize(state))


def _chains(plan: Plan) -> list[Thermostat]:
    return [thermostat for thermostat in plan.thermostats if not thermostat.langevin]


def keep(state: State[Any], plan: Plan, context: openmm.Context) -> None:
    """Copies each chain into its thermostat's variables."""
    try:
        found = _serialized(context).findall("IntegratorParameters/Chain") if _chains(plan) else []
    except openmm.OpenMMException:  # a checkpoint of version 1 has brought a gap
        return
    for thermostat, chain in zip(_chains(plan), found[::2], strict=False):
        beads = [[float(bead.attrib[name]) for name in _BEAD] for bead in chain]
        state.variables.setdefault(thermostat.key, {})["chain"] = beads


def restore(state: State[Any], plan: Plan, context: openmm.Context, is_new: bool) -> None:
    """Gives a Context the State's chains. A used one has them, unless a thermostat is new."""
    kept = [state.variables.get(chain.key, {}).get("chain") for chain in _chains(plan)]
    if not kept or all(kept) and not is_new:
        return
    root = _serialized(context)
    (parameters,) = root.findall("IntegratorParameters")
    del parameters[:]
    for thermostat, known in zip(_chains(plan), kept, strict=True):
        for beads in (known or _AT_REST * thermostat.chain_length, _AT_REST):
            chain = ElementTree.SubElement(parameters, "Chain")
            for bead in beads:
                values = dict(zip(_BEAD, map(repr, bead), strict=True))
                ElementTree.SubElement(chain, "Bead", values)
    context.setState(openmm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode")))
