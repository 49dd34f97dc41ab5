"""Each broken rule is reported with its place and size, and each impossible plan is refused."""

import math
from dataclasses import replace

import pytest

import pesd
from pesd.model.case import Branch, Case, Conductor, Node, Substation
from pesd.model.parameters import Parameters
from pesd.model.plan import Plan, PlannedCircuit, PlannedSubstation

CASE = Case(
    (Node("S"), Node("A", 1000), Node("B", 500), Node("X"), Node("Y")),
    (
        Branch("SA", "S", "A", 1.0, existing="thin", switchable=False),
        Branch("AB", "A", "B", 1.0),
        Branch("SB", "S", "B", 2.0),
        Branch("XY", "X", "Y", r_ohm=1.0, x_ohm=1.0),
    ),
    (Conductor("thin", 1.0, 0.0, 100, 1000), Conductor("thick", 0.5, 0.0, 200, None, 700)),
    (Substation("S", 2000, 1000, 50), Substation("B", 0, 600, 80)),
    Parameters(
        nominal_kv=10, v_min_pu=0.9, v_max_pu=1.0, energy_cost_per_kwh=0.1, loss_factor=0.3,
        interest_rate=0.1, years=10,
    ),
)  # fmt: skip


def plan(*circuits, built=()):
    return Plan(
        tuple(PlannedCircuit(*(c.split(":") if ":" in c else (c, "thin"))) for c in circuits),
        tuple(PlannedSubstation(*site) for site in built),
    )


def places(result):
    return {(found.kind, found.node or found.branch) for found in result.violations}


def test_one_load_has_the_voltage_of_the_closed_form():
    result = pesd.evaluate(CASE, plan("SA", built=[("B", 600)]))
    volts = {state.node: state.v_pu for state in result.node_states}
    # V² − V + RP = 0 in per unit, with R = 1 Ω, P = 1 MW and 10 kV.
    assert volts["A"] == pytest.approx((1 + math.sqrt(1 - 4 * 0.01)) / 2)
    assert (result.status, result.cost.circuits, result.cost.substations) == ("feasible", 0, 80)
    assert list(result.substations.action) == ["kept", "built"]


def test_reconductoring_has_its_own_price():
    result = pesd.evaluate(CASE, plan("SA:thick", "AB"))
    assert list(result.circuits.action) == ["reconductored", "built"]
    assert list(result.circuits.cost) == [700, 1000]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (plan("SA"), {("unserved", "B")}),
        (plan("SB", "AB"), {("must_stay_closed", "SA")}),
        (plan("SA", "AB", "XY:existing"), {("island", "XY")}),
    ],
)
def test_topology_faults_are_placed(given, expected):
    result = pesd.evaluate(CASE, given)
    assert (result.status, places(result)) == ("violated", expected)


@pytest.mark.parametrize("given", [plan("SA", "AB", "SB"), plan("SA", "AB", built=[("B", 600)])])
def test_a_loop_or_two_joined_substations_has_no_cost(given):
    result = pesd.evaluate(CASE, given)
    assert [found.kind for found in result.violations] == ["loop"]
    assert (result.cost, result.loss_kw) == (None, None)


def test_limits_are_reported_with_their_size():
    result = pesd.evaluate(CASE.with_parameters(demand_scale=1.5, v_min_pu=0.972), plan("SA", "AB"))
    assert places(result) == {("capacity", "S"), ("current", "SA"), ("undervoltage", "B")}
    capacity, current, voltage = result.violations
    assert (capacity.limit, current.limit, voltage.limit) == (2000, 100, 0.972)
    assert capacity.value == pytest.approx(2250 + result.loss_kw)
    assert current.value == pytest.approx(capacity.value / (math.sqrt(3) * 10))


def test_generation_can_overload_a_substation_and_lift_the_voltage():
    nodes = tuple(replace(node, p_kw=-1.5 * node.p_kw) for node in CASE.nodes)
    result = pesd.evaluate(replace(CASE, nodes=nodes), plan("SA:thick", "SB"))
    assert places(result) == {("capacity", "S"), ("overvoltage", "A"), ("overvoltage", "B")}


def test_a_limit_has_a_relative_tolerance_of_one_in_a_million():
    lowest = min(state.v_pu for state in pesd.evaluate(CASE, plan("SA", "AB")).node_states)
    for excess, feasible in ((0.9e-6, True), (1.1e-6, False)):
        case = CASE.with_parameters(v_min_pu=lowest * (1 + excess))
        assert pesd.evaluate(case, plan("SA", "AB")).feasible is feasible


def test_a_flow_that_does_not_converge_gives_no_number():
    result = pesd.evaluate(CASE.with_parameters(demand_scale=100), plan("SA", "AB"))
    assert [found.kind for found in result.violations] == ["no_convergence"]
    assert result.cost is None
    assert result.circuits.empty


def test_every_decision_that_the_case_does_not_offer_is_listed():
    given = plan("SA", "SA", "AB:thick", "BA", built=[("A", 5), ("B", 5)])
    with pytest.raises(pesd.InputError) as raised:
        pesd.evaluate(CASE, given)
    assert [(p.table, p.row, p.column) for p in raised.value.problems] == [
        ("plan circuits", 2, "branch"),
        ("plan circuits", 3, "conductor"),
        ("plan circuits", 4, "branch"),
        ("plan substations", 1, "node"),
        ("plan substations", 2, "added_kva"),
    ]
    assert all(problem.cure for problem in raised.value.problems)
