"""How a solve is run, and what it reports while it runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

from pesd.model.plan import Plan
from pesd.model.problems import InputError, Problem, suggest

METHODS = ("grasp", "paper", "exact")
MAX_WORKERS = 256

ShouldStop = Callable[[], bool]


def never() -> bool:
    """The stopping rule of a computation that nobody will interrupt."""
    return False


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """The options of `pesd.solve`. Raises InputError for a bad value.

    With neither `iterations` nor `time_limit` (seconds), a solve stops by itself.
    `workers` left at None suits the machine.
    """

    method: str = "grasp"
    seed: int = 0
    alpha: float = 0.5
    iterations: int | None = None
    time_limit: float | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        problems = []
        if self.method not in METHODS:
            cure = suggest(str(self.method), METHODS)
            problems.append(Problem(f"There is no method called '{self.method}'.", cure))
        for name, kind, least, most, cure in (
            ("seed", Integral, 0, 2**63 - 1, "Give a whole number, 0 or more."),
            ("alpha", Real, 0, 1, "Give a number from 0 (greedy) to 1 (random)."),
            ("iterations", Integral, 1, 10**9, "Give a whole number, 1 or more."),
            ("time_limit", Real, 1e-9, 1e9, "Give a number of seconds above 0."),
            ("workers", Integral, 1, MAX_WORKERS, f"Give a whole number from 1 to {MAX_WORKERS}."),
        ):
            value = getattr(self, name)
            is_number = isinstance(value, kind)
            if value is None and name not in ("seed", "alpha"):
                continue
            if is_number and least <= value <= most:
                # NumPy scalars would not survive saving as JSON.
                object.__setattr__(self, name, (int if kind is Integral else float)(value))
            else:
                problems.append(Problem(f"{name} cannot be '{value}'.", cure))
        if problems:
            raise InputError(problems)


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress:
    """A report from a running solve. Costs are those of the AC power flow.

    `best_plan` is the best so far, or the least violating while `feasible` is false.
    `fraction` estimates the share of the work done, from 0 to 1.
    """

    stage: str
    seconds: float
    fraction: float = 0.0
    iterations: int = 0
    best_cost: float | None = None
    best_plan: Plan | None = None
    feasible: bool = False
    lower_bound: float | None = None

    def __str__(self) -> str:
        best = "no plan yet" if self.best_cost is None else f"best {self.best_cost:,.1f}"
        broken = "" if self.feasible or self.best_cost is None else " (breaks a limit)"
        bound = "" if self.lower_bound is None else f", bound {self.lower_bound:,.1f}"
        return f"{self.seconds:.1f} s, {self.stage}: {best}{broken}{bound}"
