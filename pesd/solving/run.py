"""One solve from start to end. The work runs on other threads; this one watches and reports."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from pesd.model.case import Case
from pesd.model.diagnosis import Cause, Diagnosis
from pesd.model.plan import Plan
from pesd.model.result import OPTIMAL_GAP, HistoryPoint, Result
from pesd.model.settings import Progress, Settings, ShouldStop
from pesd.network.arrays import Choice, build_network
from pesd.network.choices import nearest_choice
from pesd.network.evaluation import evaluate
from pesd.search import effort
from pesd.search.core.compiler import entries_cached
from pesd.search.grasp import Grasp
from pesd.search.incumbent import Incumbent
from pesd.solving.bounding import Bounding
from pesd.solving.schedule import make_schedule
from pesd.solving.task import Task
from pesd.solving.trials import trial_search
from pesd.solving.warming import load_search

if TYPE_CHECKING:
    from pesd.model.events import Event

try:
    from pesd.network.proofs import quick_proofs
except ImportError:
    quick_proofs = lambda network: ()
Value = TypeVar("Value")

COMPILING = "compiling the search (first run only, under a minute)"
_POLL_SECONDS = 0.01
_REPORT_SECONDS = 0.1
# Building the model holds the interpreter, so the first start gets this long to itself.
_HEAD_START_SECONDS = 0.1
# With no feasible plan by this share of the time limit, the rest goes to the diagnosis.
_SEARCH_SHARE = 0.8
# The least violating plan of a case that is proved impossible gets no longer than this.
_HOPELESS_SECONDS = 0.3
# With no feasible plan and no time limit, the relaxation gets this long to prove there is none.
_PROOF_SECONDS = 5.0
_HISTORY_POINTS = 400


class Run:
    def __init__(
        self,
        case: Case,
        settings: Settings,
        on_progress: Callable[[Progress], None] | None,
        should_stop: ShouldStop,
    ) -> None:
        self._started = time.monotonic()
        self._settings, self._on_progress, self._should_stop = settings, on_progress, should_stop
        self._limit = settings.time_limit or math.inf
        self._network = build_network(case)
        self._incumbent = Incumbent(self._network)
        self._bounding = Bounding(self._network)
        self._grasp: Grasp | None = None
        self._search_over = threading.Event()
        self._interrupted = ""  # Why the whole solve must end now.
        self._exact_bound: float | None = None
        self._exact_note = ""
        self._impossible = False
        self._history: list[HistoryPoint] = []
        self._next_report = 0.0

    def solve(
        self,
        start: Plan | None,
        bound: bool,
        diagnose: bool,
        on_event: Callable[[Event], None] | None,
    ) -> Result:
        causes = quick_proofs(self._network)
        self._impossible = bool(causes)
        self._schedule = make_schedule(self._network, self._settings, bound)
        choice = None if start is None else nearest_choice(self._network, start)
        try:
            if self._load_search():
                self._find_plan(choice, diagnose, on_event)
            self._bounding.stop()
            self._bounding.raise_failure()
            best = self._incumbent.result or evaluate(self._network.case, Plan())
            best = replace(best, settings=self._settings)
            diagnosis = None if best.feasible else self._diagnose(best, causes, diagnose)
        finally:
            self._end_search()
            self._bounding.stop()
        return self._finish(best, diagnosis)

    # The stages.

    def _load_search(self) -> bool:
        """False if stopped first. Compiling does not count against the time limit."""
        if entries_cached():
            load_search()
            return True
        self._incumbent.stage = COMPILING
        began, limit, self._limit = time.monotonic(), self._limit, math.inf
        task = Task(load_search, daemon=True)
        self._watch(lambda: task.wait(_POLL_SECONDS) or bool(self._interrupted))
        if not self._interrupted:
            task.result()
        self._started, self._limit = self._started + time.monotonic() - began, limit
        self._next_report = 0.0
        return not self._interrupted

    def _find_plan(
        self, start: Choice | None, diagnose: bool, on_event: Callable[[Event], None] | None
    ) -> None:
        if self._impossible:
            brief = replace(self._schedule.search, iterations=1)
            until = self._seconds + _HOPELESS_SECONDS
            self._supervise(lambda: self._run_grasp(brief, start), lambda: self._seconds > until)
            return
        give_up = self._limit * (_SEARCH_SHARE if diagnose else 1)
        head_start = self._seconds + _HEAD_START_SECONDS

        def enough() -> bool:
            if self._incumbent.iterations or self._seconds > head_start:
                self._start_bound()
            if self._incumbent.cost == math.inf:
                return self._seconds > give_up or self._is_impossible
            return self._is_proved and self._search_has_had_its_due

        self._supervise(lambda: self._search(start, on_event), enough)
        if not self._interrupted and self._settings.method != "exact":
            self._start_bound()
            self._incumbent.stage = "tightening the bound"
            self._watch(lambda: self._bound_has_had_its_due(give_up) or self._pause())

    def _search(self, start: Choice | None, on_event: Callable[[Event], None] | None) -> None:
        settings = self._schedule.search
        if settings.method != "paper":
            self._run_grasp(settings, start)
            if settings.method == "exact" and not self._search_over.is_set():
                self._run_exact()
            return
        from pesd.search.paper.grasp import run_paper

        if start is not None:
            self._incumbent.offer(start)
        run_paper(
            self._network,
            settings,
            self._incumbent,
            relaxation=self._bounding.relaxation(),
            should_stop=self._search_over.is_set,
            on_event=on_event,
        )

    def _run_grasp(self, settings: Settings, start: Choice | None) -> None:
        self._grasp = Grasp(
            self._network,
            settings,
            self._incumbent,
            start=start,
            deadline=self._started + self._limit,
            relaxed=self._bounding.root if self._schedule.relaxed_indices else None,
        )
        if self._search_over.is_set():
            self._grasp.stop()
        self._grasp.run()

    def _run_exact(self) -> None:
        from pesd.relaxation.exact import solve_exact

        def note_bound(bound: float) -> None:
            self._exact_bound = bound

        def offer(choice: Choice) -> None:
            self._incumbent.offer(choice)

        self._incumbent.stage = "proving"
        outcome = solve_exact(
            self._network,
            self._incumbent.choice if self._incumbent.cost < math.inf else None,
            offer=offer,
            on_bound=note_bound,
            should_stop=self._search_over.is_set,
        )
        self._exact_bound, self._exact_note = outcome.lower_bound, outcome.note
        self._impossible = outcome.infeasible

    def _start_bound(self) -> None:
        if not self._schedule.no_bound:
            self._bounding.start(lambda: self._incumbent.cost)

    def _diagnose(self, best: Result, causes: tuple[Cause, ...], wanted: bool) -> Diagnosis:
        from pesd.studies.diagnosis import diagnose

        def should_stop() -> bool:
            return bool(self._interrupted) or not wanted

        self._incumbent.stage = "looking for the cause and for remedies"
        return self._supervise(
            lambda: diagnose(
                best,
                causes=causes,
                proved=self._is_impossible,
                search=lambda case, start: trial_search(case, start, should_stop),
                should_stop=should_stop,
            )
        )

    def _finish(self, best: Result, diagnosis: Diagnosis | None) -> Result:
        bound = self._lower_bound
        note = self._schedule.no_bound or self._exact_note or self._bounding.note
        note = note or "There is no lower bound: the solve ended before the relaxation did."
        reason = self._interrupted or "finished"
        if not self._interrupted and self._incumbent.iterations == self._settings.iterations:
            reason = "iterations"
        elif not self._interrupted and (self._is_proved or self._is_impossible):
            reason = "proved"
        elif not self._interrupted and self._schedule.search.iterations is None:
            reason = "time_limit"
        self._report(final=True)
        return replace(
            best,
            lower_bound=bound,
            bound_note=note if bound is None and not self._is_impossible else "",
            diagnosis=diagnosis,
            seconds=self._seconds,
            iterations=self._incumbent.iterations,
            stop_reason=reason,
            construction_cost=self._incumbent.construction_cost,
            history=tuple(self._history),
        )

    # What is known so far.

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def _lower_bound(self) -> float | None:
        bounds = [b for b in (self._bounding.lower_bound, self._exact_bound) if b is not None]
        if not bounds or self._is_impossible or math.isinf(max(bounds)):
            return None
        return max(0.0, min(max(bounds), self._incumbent.cost))

    @property
    def _is_impossible(self) -> bool:
        proved = self._impossible or self._bounding.infeasible
        return proved and self._incumbent.cost == math.inf

    @property
    def _is_proved(self) -> bool:
        bound = self._lower_bound
        return bound is not None and bound >= self._incumbent.cost * (1 - OPTIMAL_GAP)

    @property
    def _search_has_had_its_due(self) -> bool:
        """A proof leaves room for a slightly better plan, so it cuts no counted search short."""
        if self._settings.method == "exact":
            return self._incumbent.stage == "proving"
        due = effort.default_iterations(self._network)
        return self._schedule.search.iterations is None and self._incumbent.iterations >= due

    def _bound_has_had_its_due(self, give_up: float) -> bool:
        schedule = self._schedule
        if self._interrupted or not self._bounding.running:
            return True
        if self._incumbent.cost == math.inf:
            return self._seconds > min(give_up, max(schedule.first_bound_until, _PROOF_SECONDS))
        first = self._lower_bound is None
        return self._seconds > (schedule.first_bound_until if first else schedule.tighten_until)

    # Watching.

    def _supervise(
        self, work: Callable[[], Value], enough: Callable[[], bool] = lambda: False
    ) -> Value:
        task = Task(work)

        def finished() -> bool:
            if self._interrupted or enough():
                self._end_search()
            return task.wait(_POLL_SECONDS)

        self._watch(finished)
        return task.result()

    def _watch(self, finished: Callable[[], bool]) -> None:
        """Call `finished`, which sleeps a little, until it is true. Ctrl-C twice gives up."""
        while True:
            try:
                if not self._interrupted and self._seconds >= self._limit:
                    self._interrupted = "time_limit"
                if self._seconds >= self._next_report:
                    self._report()
                    if self._should_stop():
                        self._interrupted = self._interrupted or "stopped"
                if finished():
                    return
            except KeyboardInterrupt:
                if self._interrupted == "stopped":
                    raise
                self._interrupted = "stopped"
            except BaseException:
                self._interrupted = "stopped"
                raise

    def _pause(self) -> bool:
        time.sleep(_POLL_SECONDS)
        return False

    def _end_search(self) -> None:
        self._search_over.set()
        if self._grasp is not None:
            self._grasp.stop()
        if self._interrupted:
            self._bounding.stop()

    def _report(self, final: bool = False) -> None:
        seconds, best, bound = self._seconds, self._incumbent.result, self._lower_bound
        self._next_report = seconds + _REPORT_SECONDS
        cost = best.cost.total if best and best.cost else None
        feasible = best is not None and best.feasible
        point = HistoryPoint(seconds, cost if feasible else None, bound)
        last = self._history[-1] if self._history else HistoryPoint(seconds, None, None)
        if final or replace(last, seconds=seconds) != point:
            if len(self._history) >= _HISTORY_POINTS:
                del self._history[1::2]
            self._history.append(point)
        if self._on_progress is None:
            return
        starts = self._grasp.starts_done if self._grasp else self._incumbent.iterations
        counted = starts / (self._schedule.search.iterations or math.inf)
        if self._settings.method == "exact":
            counted = bound / cost if bound and cost and feasible else 0.0
        compiling = self._incumbent.stage == COMPILING
        self._on_progress(
            Progress(
                stage="done" if final else self._incumbent.stage,
                seconds=seconds,
                fraction=1.0
                if final
                else 0.0
                if compiling
                else min(0.99, max(counted, seconds / self._limit)),
                iterations=self._incumbent.iterations,
                best_cost=cost,
                best_plan=best.plan if best else None,
                feasible=feasible,
                lower_bound=bound,
            )
        )
