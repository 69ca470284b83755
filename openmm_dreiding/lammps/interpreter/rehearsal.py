"""The dry run, which finds a deck's problems before the first step."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...core.diagnostics import UNKNOWN_WORD, Diagnostics
from ...core.errors import InputError
from ...core.text import watching_reads
from ...engine.files import file_identity
from ...engine.job import Options
from ..language.files import Files, Locator, Output, is_among
from ..model.builder import Built
from .base import GivenVariables
from .dry_pass import DryPass, Inspector

_WHATEVER_THE_STATE = ("unsupported", "a deck is never allowed")


@dataclass
class Findings:
    """What the dry run has learned."""

    errors: list[InputError]
    warnings: list[InputError]
    inputs: list[Path]
    outputs: list[str]  # those that would replace an earlier run's file; * is a step number
    taken: set[str]  # the keys of the files that the deck itself writes
    has_stage: bool  # or may have
    first_system: Built | None  # so that it is built only once


def rehearse(
    options: Options,
    variables: GivenVariables,
    original: Locator | None = None,
    inspect: Inspector | None = None,
) -> Findings:
    """Goes through the deck. `inspect` is shown the deck whenever it has another System.

    If results decide an `if`, a second pass takes the other ways. An error that only one pass
    meets may never come about, so it is a warning, unless it names something that we lack.
    """
    with watching_reads() as inputs:
        files = partial(Files, options.path.parent, options.log_name, original)
        passes = [DryPass(options, variables, files(), inspect, forward=True)]
        if passes[0].has_chosen:
            passes.append(DryPass(options, variables, files(), inspect, forward=False))
    outputs = {key: output for one in passes for key, output in one.files.outputs.items()}
    errors, warnings = _merge([one.diagnostics for one in passes])
    replaceable = {key for one in passes for key in one.files.data_files}
    names, clashes = _check_outputs(options, list(outputs.values()), inputs, replaceable)
    names += [options.log_name] * any(one.files.logged for one in passes)
    first = passes[0]
    names += [name for name in first.trajectories if first.files.key(name) not in outputs]
    has_stage = any(one.visits or one.script.lost_at for one in passes)
    return Findings(
        errors + clashes, warnings, inputs, names, set(outputs), has_stage, first.first_system
    )


def _merge(found: list[Diagnostics]) -> tuple[list[InputError], list[InputError]]:
    errors = {str(error): error for one in found for error in one.errors}
    warnings = {str(warning): warning for one in found for warning in one.warnings}
    counts = Counter(str(error) for one in found for error in one.errors)
    for text, error in list(errors.items()):
        if counts[text] < len(found) and not error.cause.startswith(_WHATEVER_THE_STATE):
            cause = f"if results lead here, the run stops: {errors.pop(text).cause}"
            warnings[text] = InputError(cause, error.source, error.word, error.hint)
    return list(errors.values()), list(warnings.values())


def _check_outputs(
    options: Options, outputs: list[Output], inputs: list[Path], replaceable: set[str]
) -> tuple[list[str], list[InputError]]:
    """The names that must be free, and an error for each that is an input or the checkpoint."""
    names, errors = [options.checkpoint_name], []
    read = {file_identity(path): str(path) for path in inputs}
    for output in outputs:
        if UNKNOWN_WORD in output.name:
            continue
        path = options.folder / output.name
        replaced = read.get(identity) if (identity := file_identity(path)) else None
        if "*" in output.name:
            series = os.path.realpath(path)
            replaced = next((name for name in read.values() if is_among(name, series)), None)
        if replaced and not (output.is_data and replaced in replaceable):
            cause = "this is an input, so no output may go there"
            errors.append(output.source.error(cause, output.name))
        elif path.is_dir() or any(folder.is_file() for folder in path.parents):
            errors.append(output.source.error("no file can be made there", output.name))
        elif path == options.folder / options.checkpoint_name:
            errors.append(output.source.error("the run keeps its checkpoint there", output.name))
        elif not (replaced or output.appends):
            names.append(output.name)
    return names, errors
