"""Reads what either program wrote, as a list of labelled values."""

import gzip
import itertools
import re
import struct
from dataclasses import dataclass

import numpy as np
from openmm.app.internal.xtc_utils import read_xtc

from support.random_runs.differences import ASPECTS

_HEADINGS = {
    "clock": "Step Elapsed Elaplong Time",
    "": "Dt Atoms Bonds Angles Diheds Impros",
    "box": "Volume Density Lx Ly Lz Xlo Xhi Ylo Yhi Zlo Zhi Xy Xz Yz "
    "Cella Cellb Cellc CellAlpha CellBeta CellGamma",
    "motion": "Temp PotEng KinEng TotEng E_vdwl E_pair E_bond E_angle E_dihed E_impro E_mol E_tail",
    "motion_split": "E_coul E_long",
    "motion_force": "Fmax Fnorm",
    "motion_pressure": "Press Enthalpy Pxx Pyy Pzz Pxy Pxz Pyz",
    "timing": "CPU T/CPU S/CPU CPULeft",
}
_COLUMNS = {name: aspects for aspects, names in _HEADINGS.items() for name in names.split()}
_OWN_HEADING = re.compile(r"[cfv]_[\w\[\]]+|my\w+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-?nan|-?inf")


@dataclass
class Values:
    """Words that belong together, so that their errors are relative to the largest of them.

    `size` is added to that, for what can cancel to nothing. `grain` is what the format rounds to.
    """

    label: str
    aspects: set[str]
    words: list[str]
    size: float = 0.0
    grain: float = 0.0


def _values(label, aspects, words, size=None, grain=0.0):
    aspects = set(aspects.split("_")) & ASPECTS
    if size is None:  # the virial's terms are of about 10,000 atm each
        size = 1e4 if "pressure" in aspects else 1.0 if aspects - {"clock"} else 1e-6
    return Values(label, aspects, [str(word) for word in words], size, grain)


def _column_aspects(heading):
    if heading.startswith("c_"):
        beyond = {"press": "pressure", "pair": "split", "com": "place", "gyration": "place"}
        return "_".join(["motion", *(aspect for word, aspect in beyond.items() if word in heading)])
    return _COLUMNS.get(heading, heading)


def _printed(line):
    tag, *words = line.split() or [""]
    when = "_clock" * (tag == "each")
    if tag not in ("once", "each"):
        return [_values("a title", "", [line])]
    pairs = [word.partition("=") for word in words]
    return [_values(f"{tag} {name}", name + when, [value]) for name, _, value in pairs]


def _one_row_to_a_line(text):
    """Rewrites LAMMPS's multi and yaml layouts, which hold what our table does."""

    def multi(match):
        cells = re.findall(r"(\S+) += +(\S+)", match[2])
        if not any(re.match("Step|mystep", heading) for heading, _ in cells):
            cells.insert(0, ("Step", match[1]))
        return "\n".join(
            ["(multi) " + " ".join(c[0] for c in cells), " ".join(c[1] for c in cells), ""]
        )

    text = re.sub(r"(?m)^-+ Step +(\d+) -+ CPU.*\n((?:\S+ += .*\n)+)", multi, text)
    return re.sub(r"(?m)^(?:keywords:|  -) \[(.*)\]$", lambda m: re.sub("[',]", " ", m[1]), text)


def read_log(text):
    """The thermo tables and the printed lines of a screen or a log."""
    tables, printed, order, rows = [], [], [], None
    for line in _one_row_to_a_line(text).split("\n"):
        words = line.split()
        if line.startswith(("once ", "each ")):
            printed += _printed(line)
            order.append(words[0])
        elif line.startswith("(multi)"):
            if rows is None:
                tables.append((words[1:], rows := [], 5e-5))  # it has four decimals
        elif words and all(word in _COLUMNS or _OWN_HEADING.fullmatch(word) for word in words):
            tables.append((words, rows := [], 0.0))
        elif line.startswith("Loop time"):
            rows = None
        elif rows is not None and words and all(map(_NUMBER.fullmatch, words)):
            rows.append(words)
            order.append("row")
    found = []
    for number, (headings, rows, grain) in enumerate(tables, 1):
        for index, heading in enumerate(headings):
            aspects, label = _column_aspects(heading), f"table {number}, {heading}"
            found.append(_values(label, "pressure" * ("pressure" in aspects), ["heading"]))
            if aspects != "timing":  # no two runs take the same time
                column = ["".join(row[index : index + 1]) for row in rows]
                found.append(_values(label, aspects + "_clock", column, grain=grain))
    return [*found, *printed, *[_values("the order of lines", "clock", order)] * bool(order)]


def _per_atom(label, name, words, when=""):
    if name in ("id", "type", "mol", "mass", "q", "element", "typelabel"):
        return _values(label, when, words)
    aspects = when + "_motion" + {"f": "_force", "v": ""}.get(name[0], "_place")
    return _values(label, aspects, words, 1e-3 if name.startswith("v") else None)


def read_dump(text):
    if text and not text.startswith("ITEM: "):
        return [_values("a dump without headers", "clock_motion_place_force", text.split())]
    found = []
    for number, item in enumerate(text.split("ITEM: ")[1:], 1):
        title, *lines = item.splitlines()
        rows, label = [line.split() for line in lines], f"item {number}, {title}"
        if title.startswith("ATOMS"):
            names = title.split()[1:]
            if "id" in names:  # LAMMPS's order is that of its memory
                rows.sort(key=lambda row: int(row[names.index("id")]))
            for name, column in zip(names, zip(*rows, strict=True), strict=False):
                found.append(_per_atom(f"{label}: {name}", name, column, "clock"))
        else:
            found.append(_values(label, "clock" + "_box" * ("BOX" in title), sum(rows, [])))
    return found


def read_xyz(text):
    lines, found = text.splitlines(), []
    while lines:
        count = int(lines[0])
        rows = [line.split() for line in lines[2 : 2 + count]]
        found.append(
            _values("the head", "clock", [count, *lines[1].split(), *(r[0] for r in rows)])
        )
        found.append(
            _values(lines[1].strip(), "clock_motion_place", sum((r[1:] for r in rows), []))
        )
        lines = lines[2 + count :]
    return found


def read_dcd(data):
    records, start = [], 0
    while start < len(data):
        (size,) = struct.unpack_from("<i", data, start)
        records.append(data[start + 4 : start + 4 + size])
        start += size + 8
    if not records:
        return []
    header = struct.unpack("<4s9if10i", records[0]) + struct.unpack("<i", records[2])
    found = [_values(f"field {i} of the header", "clock", [x]) for i, x in enumerate(header)]
    parts = itertools.cycle("xyz" if header[11] == 0 else ("cell", "x", "y", "z"))
    for number, (part, record) in enumerate(zip(parts, records[3:], strict=False), 4):
        aspects, kind = ("clock_box", "<f8") if part == "cell" else ("clock_motion_place", "<f4")
        numbers = np.frombuffer(record, kind).tolist()
        found.append(_values(f"record {number}, {part}", aspects, numbers))
    return found


def read_xtc_file(path):
    if not path.stat().st_size:
        return []
    positions, boxes, times, steps = read_xtc(bytes(path))
    return [
        _values("steps", "clock", steps.tolist()),
        _values("times", "clock", times.tolist()),
        _values("boxes", "clock_box", boxes.ravel().tolist()),
        _values("positions", "clock_motion_place", positions.ravel().tolist(), grain=1e-3),
    ]


def read_data(text):
    title, _, rest = text.partition("\n")
    head, *sections = re.split(r"(?m)^([A-Za-z].*)\n", rest)
    found = [_values("the title", "clock", re.findall(r"(?:timestep|units) = \w+", title))]
    for line in filter(None, head.split("\n")):
        name = " ".join(word for word in line.split() if word.isalpha())
        found.append(_values(name, "box" * ("lo " in line or "xy" in line), line.split()))
    for name, body in zip(sections[::2], sections[1::2], strict=True):
        rows = [line.split() for line in body.split("\n") if line.strip()]
        if name.startswith(("Atoms", "Velocities")):
            columns = list(zip(*sorted(rows, key=lambda row: int(row[0])), strict=True))
            moving = (
                ["vx", "vy", "vz"] if name == "Velocities" else ["x", "y", "z", "ix", "iy", "iz"]
            )
            names = ["id"] * (len(columns) - len(moving)) + moving
            for index, (kind, column) in enumerate(zip(names, columns, strict=True), 1):
                found.append(_per_atom(f"{name}, column {index}", kind, column))
        elif name in ("Bonds", "Angles", "Dihedrals", "Impropers"):  # numbered in memory's order
            found.append(_values(name, "", sorted(" ".join(row[1:]) for row in rows)))
        elif "Coeffs" in name:  # LAMMPS rounds them to six digits
            for row in rows:
                words = [f"{float(word):#.6g}" for word in row]
                found.append(_values(f"{name}, row {row[0]}", "pairs" * ("Pair" in name), words))
        else:
            found += [_values(f"{name}, row {r[0]}", "fixes" * name.islower(), r) for r in rows]
    return found


def read_file(path):
    """The values of an output file, whose name says what kind it is."""
    if path.suffix == ".xtc":
        return read_xtc_file(path)
    data, name = path.read_bytes(), path.name.removesuffix(".gz")
    data = gzip.decompress(data) if path.suffix == ".gz" else data
    if name.endswith(".dcd"):
        return read_dcd(data)
    if name.endswith(".txt"):
        return [values for line in data.decode().splitlines() for values in _printed(line)]
    readers = {"log": read_log, "dump": read_dump, "xyz": read_xyz, "data": read_data}
    return readers[name.rpartition(".")[2]](data.decode())


def read_all(screen, folder, ignored):
    """The values of a screen, and of each file in a folder."""
    found = {"screen": read_log(screen)}
    for path in sorted(folder.iterdir()):
        if not ignored.fullmatch(path.name):
            found[path.name] = read_file(path)
    return found
