"""Finds the files that belong to a coordinate file, where Tinker looks for them."""

from __future__ import annotations

import re
from pathlib import Path

from ..core.errors import InputError, Source
from .records import Record

FILE_KEYWORDS = frozenset(["parameters", "parameter"])
_QUOTED = re.compile(r'"([^"]*)"')


def _beside(coordinates: Path, suffix: str) -> list[Path]:
    name = coordinates.name.removesuffix(".gz")
    stem = name.rpartition(".")[0] or name
    return [coordinates.with_name(stem + suffix), coordinates.with_name("tinker" + suffix)]


def _first_existing(paths: list[Path]) -> Path | None:
    for path in paths:
        try:
            if path.is_file():
                return path
        except OSError:  # such as a name that is too long
            continue
    return None


def key_file(coordinates: Path) -> Path | None:
    """NAME.key, or else tinker.key."""
    return _first_existing(_beside(coordinates, ".key"))


def restart_file(coordinates: Path) -> Path | None:
    """NAME.dyn, from which Tinker's dynamics would go on."""
    return _first_existing(_beside(coordinates, ".dyn")[:1])


def superseded(paths: list[Path | None]) -> list[InputError]:
    """A warning for each file that has a numbered version, of which Tinker takes the highest."""
    return [
        Source(str(path)).error(f"this file is read, but Tinker prefers versions like {later.name}")
        for path in paths
        if path and (later := _first_existing([path.with_name(f"{path.name}_2")]))
    ]


def parameter_files(
    coordinates: Path, key: Path | None, records: list[Record]
) -> list[tuple[Path, Source | None]]:
    """Tinker reads NAME.prm and tinker.prm if they exist, then every file that the key names."""
    files: dict[Path, tuple[Path, Source | None]] = {
        path.resolve(): (path, None)
        for path in _beside(coordinates, ".prm")
        if _first_existing([path])
    }
    for record in records:
        if record.keyword not in FILE_KEYWORDS or key is None:
            continue
        if not record.words:
            raise record.error("expected the name of a .prm file")
        quoted = _QUOTED.match(record.text)
        name = (quoted[1] if quoted else record.text.split()[0]).replace("\\", "/")
        if name.lower() == "none":
            return []
        if name.startswith("~/"):
            name = str(Path.home()) + name[1:]
        folders = (key.parent, coordinates.parent)
        found = _first_existing([f / (name + end) for f in folders for end in ("", ".prm")])
        if found is None:
            missing = key.parent / (name if name.lower().endswith(".prm") else name + ".prm")
            return [(missing, record.source)]  # reading it reports the line, with a suggestion
        files.setdefault(found.resolve(), (found, record.source))
    if not files and not any(record.keyword == "atom" for record in records):
        if key is None:
            names = " or ".join(path.name for path in _beside(coordinates, ".key"))
            raise Source(str(coordinates)).error(f"found no key file: looked for {names} beside it")
        raise Source(str(key)).error("no force field is named", hint="add 'parameters FILE.prm'")
    return list(files.values())
