"""Whole jobs: the cell steers the search, and a collision is reported by name."""

from dataclasses import replace

import numpy as np
import pytest
from cell_samples import DOWNWARD, ORIGIN, box, cylinder, meshed, tray_walls
from support import assert_true_result, fixed_at, pose, tip_poses

from workpiece_placement import Cell, Code, Job, evaluate, load_job, solve
from workpiece_placement.collision.links import link_shapes
from workpiece_placement.collision.surfaces import capsule_triangles, moved, shape_triangles
from workpiece_placement.io.resources import resource
from workpiece_placement.kinematics.kr6r900 import kr6r900

PATIENT = {"objective": "reach", "time_limit": 120}  # so that a slow machine gives the same answer


def fcl_object(fcl, triangles):
    model = fcl.BVHModel()
    model.beginModel(len(triangles), 3 * len(triangles))
    model.addSubModel(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3))
    model.endModel()
    return fcl.CollisionObject(model)


@pytest.mark.parametrize("name", ["drilling", "welding", "gluing"])
def test_an_example_starts_out_failing_and_is_placed_with_its_arm_clear(name):
    job = replace(load_job(resource(f"examples/{name}.yaml")), **PATIENT)
    placement = solve(job)
    assert placement.success
    assert_true_result(job, placement)
    assert not evaluate(job, job.initial).success

    fcl = pytest.importorskip("fcl")
    around = [
        *map(shape_triangles, job.cell.obstacles),
        *(moved(placement.workpiece, shape_triangles(s)) for s in job.cell.part),
    ]
    cell = fcl_object(fcl, np.concatenate(around))
    for capsule in (capsule for capsule in link_shapes(job.robot).capsules if capsule.link):
        link = fcl_object(fcl, capsule_triangles(capsule, 12))
        for T in job.robot.links(placement.joints[::4])[:, capsule.link - 1]:
            link.setTransform(fcl.Transform(T[:3, :3].copy(), T[:3, 3].copy()))
            assert fcl.distance(link, cell) >= job.cell.clearance - 1e-6


def reaching_down(**keys):
    tool = pose((0, 0, 0.3))
    return Job(poses=tip_poses(kr6r900(), DOWNWARD) @ tool, tool=tool, bounds=fixed_at(ORIGIN), **PATIENT, **keys)


@pytest.mark.parametrize("as_mesh", [False, True])
def test_spin_turns_a_lopsided_tool_away_from_the_parts_wall(as_mesh):
    if as_mesh:
        pytest.importorskip("fcl")
    walls = [tray_walls(0.51)[0], box((0.01, 0.4, 0.2), (0.37, 0, 0.61), name="wall")]
    tool = [cylinder(0.005, 0.3, (0, 0, 0.15)), box((0.12, 0.02, 0.02), (0.06, 0, 0.2), name="camera")]
    cell = Cell(part=[meshed(*walls, name="wall")] if as_mesh else walls, tool=tool)
    stuck = evaluate(reaching_down(cell=cell), ORIGIN)
    assert stuck.codes[0] == Code.COLLISION
    assert stuck.contacts[0].bodies == ("camera", "wall")
    assert "camera" in stuck.reasons[0] and "wall" in stuck.reasons[0]
    turned = solve(reaching_down(cell=cell, spin="free"))
    assert turned.success
    assert abs(turned.spin[0]) > 0.5


def test_a_wire_between_two_points_of_a_path_is_found():
    job = reaching_down(
        cell=Cell(obstacles=[box((0.3, 0.001, 0.001), (0.445, 0.037, 0.6), name="wire")], clearance=0.002)
    )
    poses = np.array([pose((0, y, 0)) @ job.poses[0] for y in (-0.15, 0.15)])
    assert evaluate(replace(job, poses=poses, segments=[-1, -1]), ORIGIN).success
    along = evaluate(replace(job, poses=poses, segments=[0, 0]), ORIGIN)
    assert Code.COLLISION in along.codes
    assert along.contacts[0].bodies == ("tool", "wire")
