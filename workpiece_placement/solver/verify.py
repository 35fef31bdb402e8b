"""From chosen joints to a `Placement`. Nothing is called ok that has not passed through here."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..frames import Array, spun
from ..job import Job
from ..kinematics.codes import status, turn
from ..placement import Code, Placement
from .moves import check_moves
from .points import Points, check_points, describe

if TYPE_CHECKING:
    from ..collision.scene import Scene

_MOST_REASONS = 20_000  # beyond so many failing points, the code must speak for them


class Verdicts(NamedTuple):
    """Points and the moves into them, checked."""

    points: Points
    broken: Array  # (N,) why the move into a point fails, or None

    def take(self, which: Array) -> Verdicts:
        return Verdicts(self.points.take(which), self.broken[which])

    @staticmethod
    def join(parts: list[Verdicts]) -> Verdicts:
        points = Points(*map(np.concatenate, zip(*(part.points for part in parts))))
        return Verdicts(points, np.concatenate([part.broken for part in parts]))

    def cause(self, job: Job, row: int) -> str:
        """Why a row fails, in words."""
        return f"on the move to it, {self.broken[row]}" if self.broken[row] else self.points.reason(job, row)


def targets(job: Job, T_base_part: Array, spin: Array) -> Array:
    """The TCP's poses (K, 4, 4) in the base."""
    return T_base_part @ (spun(job.poses, spin) if spin.any() else job.poses)


def check(
    job: Job, scene: Scene | None, T_base_part: Array, targets: Array, joined: Array, joints: Array, shortfall: Array
) -> Verdicts:
    """Check N targets, and the move into each that is `joined` to the one before."""
    points = check_points(job, scene, T_base_part, targets, joints, shortfall)
    broken = np.full(len(joints), None)
    ok = points.codes == Code.OK
    into = np.flatnonzero(joined[1:] & ok[1:] & ok[:-1]) + 1
    if len(into):
        for row, found in check_moves(job, scene, T_base_part, targets, points, into).items():
            points.codes[row], points.contacts[row], broken[row] = found.code, found.contact, found.reason
    return Verdicts(points, broken)


def placement_from(job: Job, scene: Scene | None, T_base_part: Array, spin: Array, verdicts: Verdicts) -> Placement:
    """The result for verdicts on all of the job's points, in the given order and without a message."""
    points = verdicts.points
    codes, failing = points.codes.copy(), np.flatnonzero(points.codes).tolist()
    reasons = {i: verdicts.cause(job, i) for i in failing[:_MOST_REASONS]}
    contacts = [replace(points.contacts[i], point=i) for i in failing if points.contacts[i] is not None]
    if scene is not None and (own := scene.part_contacts(T_base_part)):
        # A part that cannot be put there has no point that can be worked on.
        reasons |= dict.fromkeys(np.flatnonzero(codes == Code.OK)[:_MOST_REASONS].tolist(), describe(own[0]))
        codes[codes == Code.OK] = Code.COLLISION
        contacts += own
    order = np.arange(len(codes))
    checked, not_checked = _coverage(job, scene)
    return Placement(
        workpiece=T_base_part,
        codes=codes,
        status=status(job.robot.arm, points.joints),
        turn=turn(points.joints),
        joints=points.joints,
        virtual_axis=points.shortfall,
        spin=spin,
        margins=points.margins,
        order=order,
        travel_time=travel_time(job, points.joints),
        reasons=reasons,
        contacts=tuple(contacts),
        checked=checked,
        not_checked=not_checked,
    )


def verify(job: Job, scene: Scene | None, T_base_part: Array, joints: Array, spin: Array) -> Placement:
    """The result for joints (K, 6) and spins (K,) that were chosen elsewhere."""
    wanted = targets(job, T_base_part, spin)
    verdicts = check(job, scene, T_base_part, wanted, job.joined, joints, np.zeros(len(joints)))
    return placement_from(job, scene, T_base_part, spin, verdicts)


def travel_time(job: Job, joints: Array) -> float:
    """Seconds through joints (N, 6) in order, from and to the job's home if it has one."""
    if job.home is not None:
        joints = np.vstack([job.home, joints, job.home])
    return float(job.robot.chain.move_time(joints[:-1], joints[1:]).sum())


def _coverage(job: Job, scene: Scene | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    checked = ["Reach, axis limits and singularities at every point, by forward kinematics."]
    not_checked = ["Free moves between lone points, and to and from segments, are not planned or checked."]
    if job.joined.any():
        checked.append("The straight moves along each segment.")
    if scene is None:
        return tuple(checked), ("Collisions: the job describes no cell.", *not_checked)
    return (*checked, *scene.checked), (*scene.not_checked, *not_checked)
