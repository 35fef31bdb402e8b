"""The arm reaching for one point, with its virtual axis in red, as in the paper's figure."""

from __future__ import annotations

import numpy as np

from ...job import Job
from ...placement import Placement
from .canvas import GREY, RED, WHITE, Canvas, rgba


def hardest_point(placement: Placement) -> int:
    """The point farthest out of reach; else the failing one, or any, with the least margin."""
    return int(np.lexsort((placement.margins, placement.codes == 0, -np.abs(placement.virtual_axis)))[0])


def draw_arm(canvas: Canvas, job: Job, placement: Placement, point: int, faded: bool = False) -> None:
    """A stick figure, since the robot model can show only one pose and no virtual axis."""
    robot, arm, extension = job.robot, job.robot.arm, float(placement.virtual_axis[point])
    links = robot.links(placement.joints[point], extension)
    tip, along = links[6], links[3, :3, :3] @ arm.forearm_direction
    wrist_centre = (tip @ arm.T_tip_wrist)[:3, 3]
    elbow = wrist_centre - along * (arm.fore + extension)
    origin, axis = robot.chain.lines(links)
    # A URDF may put a joint's origin anywhere on its axis; these lie in the plane that the arm moves in.
    at2, at3 = (origin[i] + axis[i] * ((wrist_centre - origin[i]) @ axis[i]) for i in (1, 2))
    shoulder = arm.T_base_arm[:3, 3]
    foot = shoulder + axis[0] * ((robot.chain.T_base_mount[:3, 3] - shoulder) @ axis[0])
    red_start, red_end = (elbow + along * (arm.fore / 2 + length) for length in (0, extension))

    ns, colour = ("start", rgba(GREY, 0.45)) if faded else ("arm", rgba(WHITE, 0.8))
    width = 2.2 * canvas.unit
    for bones in ((foot, shoulder, at2, at3, elbow, red_start), (red_end, wrist_centre, tip[:3, 3])):
        for start, end in zip(bones, bones[1:]):
            canvas.rod(ns, start, end, width, colour)
    canvas.rod(ns, tip[:3, 3], (tip @ job.tool)[:3, 3], width / 3, colour)
    canvas.dots(ns, np.array([at2, at3, wrist_centre]), 1.7 * width, colour)
    if abs(extension) > 1e-9:
        canvas.rod("virtual_axis", red_start, red_end, 1.5 * width, rgba(RED))
        above = (red_start + red_end) / 2 + (0, 0, 3 * width)
        canvas.label("virtual_axis", above, f"{extension * 1000:+.0f}mm", rgba(RED), 3.0)
