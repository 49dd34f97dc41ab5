"""The tables of a case. Reading, validation, the template and the manual all follow this."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pesd.model.parameters import PARAMETERS, REQUIRED_PARAMETERS, Parameters

Kind = Literal["id", "number", "flag", "text"]

LARGEST_NUMBER = 1e15
"""Far above any real figure, and low enough that products of figures stay finite."""


@dataclass(frozen=True, slots=True)
class Column:
    """A `required` column must be there, and a `filled` one needs a value in every row.

    `refers_to` names the table whose ids the column holds. `least` and `most` bound a number;
    `positive` rules out zero as well.
    """

    name: str
    kind: Kind
    unit: str
    help: str
    required: bool = False
    filled: bool = False
    refers_to: str | None = None
    least: float = -LARGEST_NUMBER
    most: float = LARGEST_NUMBER
    positive: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    most_rows: int
    columns: tuple[Column, ...]

    @cached_property
    def column_by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


def _key(name: str, help: str, refers_to: str | None = None) -> Column:
    return Column(name, "id", "", help, required=True, filled=True, refers_to=refers_to)


# fmt: off
_NODES = Table("nodes", "Every point of the network, with its demand at peak.", 20_000, (
    _key("id", "The node's name, different in each row."),
    Column("p_kw", "number", "kW", "Active demand, three-phase. Negative is generation.",
           required=True),
    Column("q_kvar", "number", "kvar", "Reactive demand, three-phase.", required=True),
    Column("s_kva", "number", "kVA", "Apparent demand. With power_factor, it replaces p_kw."),
    Column("power_factor", "number", "fraction",
           "Replaces q_kvar. Positive is lagging, negative is leading.", least=-1, most=1),
    Column("x", "number", "km", "Position to the east on a drawing."),
    Column("y", "number", "km", "Position to the north on a drawing."),
    Column("lon", "number", "degrees", "Longitude (WGS 84), negative to the west."),
    Column("lat", "number", "degrees", "Latitude (WGS 84), negative to the south."),
    Column("required", "flag", "", "Yes to serve the node even without demand. Default: no."),
))

_BRANCHES = Table("branches", "Routes that carry a circuit, or could.", 50_000, (
    Column("id", "id", "", "The route's name. Default: FROM-TO, then FROM-TO#2 for a parallel."),
    _key("from", "The node at one end.", "nodes"),
    _key("to", "The node at the other end.", "nodes"),
    Column("length_km", "number", "km",
           "Length. Left empty, it is the straight line between the nodes' coordinates.",
           required=True, least=0),
    Column("existing", "id", "", "The conductor in place. Empty for a route with no circuit.",
           refers_to="conductors"),
    Column("r_ohm", "number", "ohm",
           "Resistance of an existing circuit outside the catalogue, in place of existing.",
           least=0),
    Column("x_ohm", "number", "ohm", "Reactance of that circuit."),
    Column("max_current_a", "number", "A", "Current limit of that circuit. Default: none.",
           least=0, positive=True),
    Column("reconductor", "flag", "", "No to keep an existing circuit's conductor. Default: yes."),
    Column("switchable", "flag", "",
           "No for an existing circuit that must stay closed. Default: yes."),
))

_CONDUCTORS = Table("conductors", "The catalogue. Optional when nothing can be built.", 50, (
    _key("id", "The conductor's name, different in each row."),
    Column("r_ohm_per_km", "number", "ohm/km", "Resistance of one phase.",
           required=True, filled=True, least=0),
    Column("x_ohm_per_km", "number", "ohm/km", "Reactance of one phase.",
           required=True, filled=True),
    Column("max_current_a", "number", "A", "Current limit.",
           required=True, filled=True, least=0, positive=True),
    Column("cost_per_km", "number", "currency/km",
           "Price on a new route. Empty if it is not for new routes.", required=True, least=0),
    Column("reconductor_cost_per_km", "number", "currency/km",
           "Price when it replaces another conductor. Default: cost_per_km.", least=0),
))

_SUBSTATIONS = Table("substations", "Sites. Rows of one node are alternative sizes.", 50_000, (
    _key("node", "The node where the substation stands, or could.", "nodes"),
    Column("existing_kva", "number", "kVA",
           "Capacity in place, the same in each row of a site. 0 for a new site.",
           required=True, least=0),
    Column("added_kva", "number", "kVA", "Capacity that this option adds. 0 for no option.",
           required=True, least=0),
    Column("cost", "number", "currency", "Price of this option.", required=True, least=0),
    Column("operating_cost_per_kva2h", "number", "currency/kVA²h",
           "Hourly cost at peak for each squared kVA supplied. Default: 0.", least=0),
    Column("v_source_pu", "number", "pu",
           "Voltage that this site holds, the same in each of its rows. Default: the parameter.",
           least=0, positive=True),
))

_PARAMETERS = Table("parameters", "Voltage limits and economics, one to a row.", 20_000, (
    Column("name", "text", "", "The parameter.", required=True, filled=True),
    Column("value", "text", "", "Its value.", required=True),
))
# fmt: on

TABLES: dict[str, Table] = {
    table.name: table for table in (_NODES, _BRANCHES, _CONDUCTORS, _SUBSTATIONS, _PARAMETERS)
}
SIZE_LIMITS = f"The limits are {_NODES.most_rows:,} nodes and {_BRANCHES.most_rows:,} routes."
MAX_COLUMNS = 256


def default_in_words(parameter: str) -> str:
    """What a parameter is when it is left out, for the template and the manual."""
    if parameter in REQUIRED_PARAMETERS:
        return "required"
    default = PARAMETERS[parameter].follows or Parameters.__dataclass_fields__[parameter].default
    return f"{default:g}" if isinstance(default, float) else str(default or "none")
