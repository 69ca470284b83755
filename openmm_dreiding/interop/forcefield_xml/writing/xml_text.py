"""Building ForceField XML."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ....core.openmm_private import bare
from ..reading.generator import VERSION


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if np.ndim(value):
        return " ".join(map(_text, value))
    return f"{value + 0:.15g}"  # adding zero drops the sign of -0.0


def child(parent: Element, tag: str, /, **attributes: Any) -> Element:
    """Adds an element. An attribute of None is left out."""
    values = {name: _text(bare(value)) for name, value in attributes.items() if value is not None}
    return ElementTree.SubElement(parent, tag, values)


def own_tag(root: Element, tag: str, /, **attributes: Any) -> Element:
    """Adds one of this package's tags. A second of a kind gets a name, which keeps it apart."""
    earlier = len(root.findall(tag))
    attributes.setdefault("name", f"{tag} {earlier + 1}" if earlier else None)
    return child(root, tag, version=VERSION, **attributes)


def numbered(kind: str, names: Sequence[str]) -> dict[str, str]:
    """type1, type2, ... or class1, class2, ..."""
    return {f"{kind}{place}": name for place, name in enumerate(names, 1)}


def document(root: Element) -> str:
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"
