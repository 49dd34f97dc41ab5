"""A case's electrical and economic parameters, with their units, help and ranges."""

from __future__ import annotations

import math
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any

from pesd.model.problems import InputError, Problem, suggest

HOURS_PER_YEAR = 8760


@dataclass(frozen=True, slots=True)
class ParameterInfo:
    """How to read, check and show one parameter. `follows` names the one it defaults to."""

    label: str
    unit: str
    help: str
    kind: type = float
    least: float = 0.0
    most: float = 1e9
    follows: str | None = None


def _parameter(label: str, unit: str, help: str, default: Any = MISSING, **rest: Any) -> Any:
    return field(default=default, metadata={"info": ParameterInfo(label, unit, help, **rest)})


@dataclass(frozen=True, slots=True, kw_only=True)
class Parameters:
    """A field left at None follows another one; `value` resolves it."""

    nominal_kv: float = _parameter(
        "Nominal voltage", "kV", "Line-to-line voltage of the network.", least=1e-3, most=1e6
    )
    v_min_pu: float = _parameter(
        "Lowest voltage", "pu", "No served node may fall below this.", least=0.01, most=2
    )
    v_max_pu: float = _parameter(
        "Highest voltage", "pu", "No served node may rise above this.", least=0.01, most=2
    )
    energy_cost_per_kwh: float = _parameter(
        "Energy cost", "currency/kWh", "Price of the energy lost in circuits."
    )
    loss_factor: float = _parameter(
        "Loss factor", "fraction", "Average loss over the year divided by the loss at peak.", most=1
    )
    interest_rate: float = _parameter(
        "Interest rate", "per year", "Discounts future losses; 0.1 is 10 %.", most=100
    )
    years: int = _parameter(
        "Horizon", "years", "Years of losses and operation counted.", kind=int, most=1000
    )
    v_source_pu: float | None = _parameter(
        "Source voltage", "pu", "Voltage that each live substation holds.",
        None, least=0.01, most=2, follows="v_max_pu",
    )  # fmt: skip
    substation_interest_rate: float | None = _parameter(
        "Substation interest rate", "per year", "Discounts the cost of operating substations.",
        None, most=100, follows="interest_rate",
    )  # fmt: skip
    substation_loss_factor: float | None = _parameter(
        "Substation loss factor", "fraction", "Average operating cost divided by that at peak.",
        None, most=1, follows="loss_factor",
    )  # fmt: skip
    circuit_recovery_rate: float = _parameter(
        "Circuit recovery rate", "fraction", "Share of the circuit investment counted.", 1.0
    )
    substation_recovery_rate: float = _parameter(
        "Substation recovery rate", "fraction", "Share of the substation investment counted.", 1.0
    )
    demand_scale: float = _parameter(
        "Demand scale", "×", "Multiplies the demand and generation of every node.", 1.0,
        least=1e-6, most=1e6,
    )  # fmt: skip
    circuit_cost_scale: float = _parameter(
        "Circuit price scale", "×", "Multiplies the price of every conductor.", 1.0
    )
    substation_cost_scale: float = _parameter(
        "Substation price scale", "×", "Multiplies the price of every substation option.", 1.0
    )
    currency: str = _parameter("Currency", "", "Label shown beside costs.", "USD", kind=str)
    name: str = _parameter("Name", "", "Title shown on pages and reports.", "", kind=str)

    def value(self, name: str) -> Any:
        """The value in force, with a default that follows another parameter resolved."""
        given, follows = getattr(self, name), PARAMETERS[name].follows
        return getattr(self, follows) if given is None and follows else given

    def with_values(self, /, **values: Any) -> Parameters:
        """A copy with other values, given as numbers or text. Raises InputError."""
        parsed = {}
        problems: list[Problem] = []
        for name, given in values.items():
            try:
                parsed[name] = parse_parameter(name, given)
            except InputError as error:
                problems += error.problems
        changed = replace(self, **parsed)
        if problems := problems or changed.conflicts():
            raise InputError(problems)
        return changed

    def conflicts(self) -> list[Problem]:
        """Values that are fine alone and wrong together."""
        if self.v_min_pu > self.v_max_pu:
            message = f"v_min_pu ({self.v_min_pu:g}) is above v_max_pu ({self.v_max_pu:g})."
            return [Problem(message, "Swap them, or lower v_min_pu.", "parameters")]
        if not self.v_min_pu <= self.value("v_source_pu") <= self.v_max_pu:
            message = (
                f"v_source_pu ({self.v_source_pu:g}) is outside the voltage limits "
                f"{self.v_min_pu:g} to {self.v_max_pu:g}."
            )
            return [Problem(message, "Move it between them, or widen the limits.", "parameters")]
        return []

    @property
    def loss_cost_per_kw(self) -> float:
        """Present cost of one kW of loss at peak."""
        hours = annuity(self.interest_rate, self.years) * HOURS_PER_YEAR * self.loss_factor
        return hours * self.energy_cost_per_kwh

    @property
    def operating_hours(self) -> float:
        """Discounted hours at peak, which multiply a substation's hourly operating cost."""
        years = annuity(self.value("substation_interest_rate"), self.years)
        return float(years * HOURS_PER_YEAR * self.value("substation_loss_factor"))

    @property
    def circuit_cost_factor(self) -> float:
        return self.circuit_recovery_rate * self.circuit_cost_scale

    @property
    def substation_cost_factor(self) -> float:
        return self.substation_recovery_rate * self.substation_cost_scale


PARAMETERS: dict[str, ParameterInfo] = {f.name: f.metadata["info"] for f in fields(Parameters)}
REQUIRED_PARAMETERS = tuple(f.name for f in fields(Parameters) if f.default is MISSING)


def annuity(rate: float, years: int) -> float:
    """Present value of one unit paid at the end of each year."""
    return float(years) if rate == 0 else -math.expm1(-years * math.log1p(rate)) / rate


def parse_parameter(name: str, given: Any) -> Any:
    """One parameter's checked value, from a number or text such as '0.2' or '10%'."""
    if name not in PARAMETERS:
        message = f"There is no parameter called '{name}'."
        raise InputError(Problem(message, suggest(name, PARAMETERS), "parameters"))
    info = PARAMETERS[name]
    if info.kind is str:
        return str(given)
    if given is None and info.follows:
        return None
    number = _number(given)
    whole = "whole " if info.kind is int else ""
    if not info.least <= number <= info.most or (whole and not number.is_integer()):
        cure = f"Give a {whole}number from {info.least:g} to {info.most:,.0f}."
        raise InputError(Problem(f"{name} cannot be '{given}'.", cure, "parameters"))
    return info.kind(number)


def _number(given: Any) -> float:
    try:
        if isinstance(given, str) and given.strip().endswith("%"):
            return float(given.strip()[:-1]) / 100
        return math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan
