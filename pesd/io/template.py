"""The workbook that a new case starts from."""

from __future__ import annotations

from functools import cache

from pesd.io.case_sheets import case_workbook
from pesd.model.case import Branch, Case, Conductor, Node, Substation
from pesd.model.parameters import Parameters

# fmt: off
EXAMPLE = Case(
    nodes=(
        Node("West", x=0.0, y=0.0),
        Node("School", 600.0, 250.0, x=1.0, y=0.5),
        Node("Market", 900.0, 400.0, x=2.2, y=0.4),
        Node("Mill", 1200.0, 550.0, x=1.2, y=-0.8),
        Node("Crossing", x=2.3, y=-0.6),
        Node("Clinic", 700.0, 300.0, x=3.3, y=0.2),
        Node("East", x=4.2, y=-0.4),
    ),
    branches=(
        Branch("West-School", "West", "School", 1.2, "light"),
        Branch("School-Market", "School", "Market", 1.3, "light"),
        Branch("West-Mill", "West", "Mill", 1.5),
        Branch("School-Mill", "School", "Mill", 1.4),
        Branch("Mill-Crossing", "Mill", "Crossing", 1.2),
        Branch("Market-Clinic", "Market", "Clinic", 1.2),
        Branch("Crossing-Clinic", "Crossing", "Clinic", 1.3),
        Branch("East-Clinic", "East", "Clinic", 1.1),
        Branch("East-Crossing", "East", "Crossing", 2.0),
    ),
    conductors=(
        Conductor("light", 0.6, 0.43, 150.0, 12000.0),
        Conductor("heavy", 0.3, 0.4, 300.0, 20000.0, 16000.0),
    ),
    substations=(
        Substation("West", 2500.0, 2500.0, 150000.0),
        Substation("East", 0.0, 2500.0, 140000.0),
        Substation("East", 0.0, 5000.0, 210000.0),
    ),
    parameters=Parameters(
        nominal_kv=13.8, v_min_pu=0.95, v_max_pu=1.05, energy_cost_per_kwh=0.1, loss_factor=0.35,
        interest_rate=0.1, years=20, name="Example: replace with your own",
    ),
)
# fmt: on


@cache
def template_bytes() -> bytes:
    """A workbook with every column, its unit and help, and a small example that solves."""
    return case_workbook(EXAMPLE)
