"""The global search: rounds of descents from many starts, on a working set of rows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..frames import Array, separation
from . import starts
from .descent import Descent
from .margin import PRECISION, climb
from .problem import Problem
from .space import Batch
from .spin import with_spin
from .violations import Violations
from .watch import Watch
from .working_set import Candidate, WorkingSet

import os
P = dict(pull=0.03, first=16, later=32, s1=3, s2=3, s3=5, damp=1.0, lead=0.06, mb=48, keep=6, pat=8)
P.update(eval(os.environ.get("WP","{}")))
_GROWTHS = 30


class Search:
    def __init__(self, problem: Problem, rng: np.random.Generator, watch: Watch | None = None, start: Array | None = None) -> None:
        self.problem, self.rng, self.watch = problem, rng, watch
        self.work = WorkingSet(problem, rng)
        self.goal = problem.goal
        self.elite: Batch | None = None  # the best of the latest round, which the next one varies
        self.rounds = 0
        self._start = problem.job.initial if start is None else start

    def reachable(self, effort: float, share: float = 1.0) -> Iterator[Candidate]:
        """Placements that reach every row, until this much more effort or this share of the time is spent."""
        clock, level = self.problem.clock, self.goal + P['pull']
        until = clock.effort + effort
        while not self.rounds or (clock.effort < until and not clock.expired(share)):
            descent = self._explore(P['later'] if self.rounds else P['first'], level, self.goal)
            for _ in range(_GROWTHS):
                batch, margins = descent.batch, descent.margin
                if margins.max() < self.goal:
                    near = descent.linear.cost < 1.5 * P['pull'] * descent.linear.pull
                    if not near.any():
                        break
                    batch, margins = climb(self.work.model, batch.take(near), level - P['pull']/2, P['pull']/2, self.goal)
                    if margins.max() < self.goal:
                        break
                candidate = self._measure(batch.take([margins.argmax()]))
                if candidate.margin >= self.goal:
                    yield candidate
                    break
                grown = self.work.grow(candidate, level, descent.batch)
                if grown is None or clock.expired(share):
                    break
                descent = Descent.start(self.work.model, grown, level, 0.3).run(self.work.model, P['s3'], self.goal)
                self.elite = descent.batch.take(np.argsort(descent.linear.cost))

    def roomiest(self, first: Candidate, effort: float, wanted: int = 1) -> list[Candidate]:
        """Local optima of the margin that are clearly apart, the best first."""
        problem, clock = self.problem, self.problem.clock
        found, until, idle = [first], clock.effort + effort, 0
        self.elite = first.batch
        while clock.effort < until and idle < P['pat'] and not clock.expired():
            best = found[0].margin
            if best > problem.best_possible - 2 * PRECISION and len(found) >= wanted:
                break
            to_beat = found[wanted - 1].margin if len(found) >= wanted else self.goal
            level = min(best + P['lead'], problem.best_possible)
            batch = self._explore(P['mb'], level).batch
            for candidate in self._climbed(batch, level, to_beat + PRECISION, wanted):
                found = self._distinct([*found, candidate])
            idle = 0 if found[0].margin > best + 5 * PRECISION else idle + 1
            self.elite = Batch.join(*(b.without_spin() for b in (*(c.batch for c in found[:2]), self.elite.take(slice(2)))))
        return found

    def _climbed(self, batch: Batch, level: float, to_beat: float, wanted: int) -> Iterator[Candidate]:
        """Climb, and go on climbing with more rows until the working set holds those that set the margin."""
        slack, lead = 0.0 if wanted == 1 else np.pi, P['lead']
        levels = np.full(batch.size, level)
        for _ in range(_GROWTHS):
            batch, margins = climb(self.work.model, batch, levels, lead, to_beat, slack)
            ranking = np.argsort(-margins)
            ranking = ranking[margins[ranking] > to_beat]
            for place, index in enumerate(ranking[:wanted]):
                candidate = self._measure(batch.take([index]))
                if candidate.margin >= self.goal:
                    yield candidate
                lost = margins[index] - candidate.margin
                if lost > PRECISION:
                    break
            else:
                return
            ranking = ranking[place:]
            lead = float(np.clip(lost, 0.005, P['lead']))
            grown = self.work.grow(candidate, margins[index] + lead / 4, batch.take(ranking))
            if grown is None or self.problem.clock.expired():
                return
            batch, levels = grown, margins[ranking] + lead / 2

    def _explore(self, count: int, level: float, enough: float = np.inf) -> Descent:
        """One round: many starts take a few steps, and the better ones take more."""
        model, batch = self.work.model, self._starts(count)
        self.rounds += 1
        rough = model if model.scene is None else Violations(self.problem, model.rows, collisions=False)
        descent = Descent.start(rough, with_spin(rough, batch, 4), level, P['damp']).run(rough, P['s1'], enough)
        if rough is not model:
            descent = Descent.start(model, with_spin(model, descent.batch, 4), level, P['damp']).run(model, 2, enough)
        for survivors, steps in ((count // 2, P['s2']), (P['keep'], P['s3'])):
            if descent.margin.max() >= enough:
                break
            descent = descent.take(np.argsort(descent.linear.cost)[:survivors])
            if self.problem.spins:
                descent = Descent.start(model, with_spin(model, descent.batch, 6), level, descent.damping)
            descent = descent.run(model, steps, enough)
        self.elite = descent.batch.take(np.argsort(descent.linear.cost))
        if self.watch:
            self.watch.glance(self.work, self.elite.take(slice(1)))
        if descent.batch.size > P['keep']:
            order = np.argsort(np.where(descent.margin >= enough, -1, descent.linear.cost), kind="stable")
            descent = descent.take(order[: P['keep']])
        return descent

    def _starts(self, count: int) -> Batch:
        problem, rng = self.problem, self.rng
        if problem.space.is_fixed:
            return starts.spins_only(problem, rng, 4, int(self.work.model.rows.is_knot.sum()))
        if self.elite is None:
            batch = starts.fresh(problem, rng, count, spread=0.3)
            if self._start is None:
                return batch
            return Batch.join(problem.space.nearest(self._start[None]), batch.take(slice(1, None)))
        return Batch.join(starts.varied(problem, rng, self.elite, count // 2), starts.fresh(problem, rng, count // 2))

    def nearest_miss(self) -> Candidate:
        """The best of the latest round."""
        assert self.elite is not None
        return self.work.measure(self.elite.take(slice(1)))

    def _measure(self, batch: Batch) -> Candidate:
        candidate = self.work.measure(batch)
        if self.watch:
            self.watch.saw(self.problem, candidate)
        return candidate

    def _distinct(self, candidates: list[Candidate]) -> list[Candidate]:
        kept: list[Candidate] = []
        for candidate in sorted(candidates, key=lambda c: -c.margin):
            distance, angle = separation(candidate.batch.T_arm_pivot, np.array([c.batch.T_arm_pivot[0] for c in kept]).reshape(-1, 4, 4))
            if ((distance > 0.2 * self.problem.arm.length) | (angle > 0.5)).all():
                kept.append(candidate)
        return kept
