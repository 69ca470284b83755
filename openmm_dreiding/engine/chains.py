"""Carries the variables of Nose-Hoover chains between a Context and the State.

OpenMM shows them only in a serialized State, with two chains for each thermostat: that of its
atoms, and an empty one for relative motion.
"""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree

import openmm

from .plan import Plan
from .state import State

_BEAD = ("position", "velocity")


def _serialized(context: openmm.Context) -> ElementTree.Element:
    state = context.getState(integratorParameters=True)
    return ElementTree.fromstring(openmm.XmlSerializer.serialize(state))


def keep(state: State[Any], plan: Plan, context: openmm.Context) -> None:
    """Copies each chain into its thermostat's variables."""
    keys = [thermostat.key for thermostat in plan.thermostats if not thermostat.langevin]
    chains = _serialized(context).findall("IntegratorParameters/Chain") if keys else []
    for key, chain in zip(keys, chains[::2], strict=False):  # there are none before a step
        beads = [[float(bead.attrib[name]) for name in _BEAD] for bead in chain]
        state.variables.setdefault(key, {})["chain"] = beads


def restore(state: State[Any], plan: Plan, context: openmm.Context) -> None:
    """Starts a new Context's chains from their thermostats' variables."""
    kept = [state.variables.get(t.key, {}).get("chain", []) for t in plan.thermostats]
    if not any(kept):
        return
    root = _serialized(context)
    (parameters,) = root.findall("IntegratorParameters")
    for beads in kept:
        chain = ElementTree.SubElement(parameters, "Chain")
        for bead in beads:
            ElementTree.SubElement(chain, "Bead", dict(zip(_BEAD, map(repr, bead), strict=True)))
        ElementTree.SubElement(parameters, "Chain")
    context.setState(openmm.XmlSerializer.deserialize(ElementTree.tostring(root, "unicode")))
