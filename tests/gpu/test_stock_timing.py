"""The self-test's comparison with OpenMM's own forces. No test depends on a measured time."""

import io
import json

import numpy as np
import openmm
import pytest
from support import platforms, stock

from openmm_dreiding import cli
from openmm_dreiding.cli import samples, selftest, stock_samples, stock_timing

LATTICE = (6, 6, 6)  # the smallest that is twice the cutoff wide
DIHEDRAL = "CharmmDihedralForce"


@pytest.fixture(autouse=True)
def short(monkeypatch):
    monkeypatch.setattr(stock_timing, "CPU_LATTICE", LATTICE)
    monkeypatch.setattr(stock_timing, "_MOST_STEPS", 3)
    monkeypatch.setattr(stock_timing, "_SLOWEST_STOCK_SECONDS", float("inf"))


def compare(monkeypatch, make_systems):
    monkeypatch.setattr(stock_samples, "SYSTEMS", {DIHEDRAL: make_systems})
    (comparison,) = stock_timing.comparisons(["CPU"])
    text = io.StringIO()
    return comparison, selftest.report([], text, [comparison]), text.getvalue()


@pytest.mark.parametrize("force", samples.FORCES)
@pytest.mark.parametrize("name", ["CPU", *platforms.VENDORS])
def test_both_sides_compute_the_same_model(name, force):
    platform = platforms.require(name)
    liquid = samples.Liquid(LATTICE, skewed=False)
    ours, theirs = stock_samples.SYSTEMS[force](liquid)
    assert stock.names(ours) == [force] and force not in stock.names(theirs)
    found, expected = (stock.evaluate(s, liquid.positions, platform) for s in (ours, theirs))
    stock.assert_same(
        found, expected, stock_timing.ENERGY_TOLERANCE / 4, stock_timing.FORCE_TOLERANCE / 4
    )


def test_our_ewald_sum_is_no_less_accurate_than_the_stock_one():
    liquid = samples.Liquid(LATTICE, skewed=False)
    systems = stock_samples.SYSTEMS["LJCoulombForce"](liquid)
    cpu = platforms.require("CPU")
    ours, theirs = (stock.evaluate(system, liquid.positions, cpu)[1] for system in systems)
    stock.only(systems[1], openmm.NonbondedForce).setEwaldErrorTolerance(1e-7)
    exact = stock.evaluate(systems[1], liquid.positions)[1]
    assert np.linalg.norm(ours - exact) <= np.linalg.norm(theirs - exact)


def test_the_ratio_is_the_stock_time_over_ours(monkeypatch):
    def clock(side, steps):
        return steps * (0.002 if DIHEDRAL in stock.names(side.context.getSystem()) else 0.005)

    monkeypatch.setattr(stock_timing._Side, "_seconds", clock)
    _, passed, text = compare(monkeypatch, stock_samples.SYSTEMS[DIHEDRAL])
    (row,) = (line.split() for line in text.splitlines() if line.startswith(DIHEDRAL))
    assert passed and row[2] == "864" and row[-3:] == ["2.000", "5.000", "2.50"]


def test_another_model_fails_and_gets_no_ratio(monkeypatch):
    make = stock_samples.SYSTEMS[DIHEDRAL]

    def without_the_ends(liquid):
        ours, theirs = make(liquid)
        theirs.removeForce(1)
        return ours, theirs

    comparison, passed, text = compare(monkeypatch, without_the_ends)
    assert comparison.ratio is None and not passed
    assert "FAILED: differs from the stock force" in text


@pytest.mark.parametrize(("side", "words"), [(0, "FAILED: "), (1, "stock force does not run")])
def test_an_error_is_a_failure_only_on_our_side(monkeypatch, side, words):
    make = stock_samples.SYSTEMS[DIHEDRAL]

    def broken(liquid):
        systems = make(liquid)
        systems[side].addForce(openmm.NonbondedForce())  # It lacks the particles.
        return systems

    comparison, passed, text = compare(monkeypatch, broken)
    assert comparison.ratio is None and passed == bool(side) and words in text


def test_a_slow_stock_force_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(stock_timing, "_SLOWEST_STOCK_SECONDS", 1.0)
    monkeypatch.setattr(stock_timing._Side, "_seconds", lambda side, steps: 7.0 * steps)
    comparison, passed, text = compare(monkeypatch, stock_samples.SYSTEMS[DIHEDRAL])
    assert comparison.ratio is None and passed and "a stock step takes 7.0 s" in text


def test_json_keeps_its_rows_and_adds_the_comparison(monkeypatch, capsys):
    results, comparisons = selftest.results, stock_timing.comparisons
    monkeypatch.setattr(selftest, "results", lambda: results(["CPU"], (3, 3, 3)))
    monkeypatch.setattr(stock_timing, "comparisons", lambda: comparisons(["CPU"]))
    assert cli.main(["info", "--self-test", "--json"]) == 0
    rows = {(row["force"], row["platform"]): row for row in json.loads(capsys.readouterr().out)}
    assert list(rows) == [(f, name) for f in samples.FORCES for name in ("Reference", "CPU")]
    for force in samples.FORCES:
        row = rows[force, "CPU"]
        assert row["passed"] and row["milliseconds"] and rows[force, "Reference"]["stock"] is None
        slow = force in ("AmoebaForce", "HippoForce")
        assert (row["stock"]["ratio"] is None) == slow == ("far too slow" in row["stock"]["note"])
