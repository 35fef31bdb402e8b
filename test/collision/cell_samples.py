"""Small cells and meshes for the collision tests."""

import numpy as np
from support import pose

from workpiece_placement import Cell, Job, Shape
from workpiece_placement.collision.scene import Scene
from workpiece_placement.collision.surfaces import shape_triangles

HOME = np.radians([[0, -90, 90, 0, 0, 0]])  # the flange is at (0.525, 0, 0.89) and points along x
DOWNWARD = np.radians([[0, -90, 90, 0, 90, 0]])  # it is at (0.445, 0, 0.81) and points down
ORIGIN = np.eye(4)


def box(size, at=(0, 0, 0), rotation=None, **keys):
    return Shape("box", size, pose(at, rotation), **keys)


def cylinder(radius, length, at=(0, 0, 0), rotation=None, **keys):
    return Shape("cylinder", (radius, length), pose(at, rotation), **keys)


def sphere(radius, at=(0, 0, 0), **keys):
    return Shape("sphere", (radius,), pose(at), **keys)


def meshed(*shapes, **keys):
    """One mesh of the shapes' surfaces."""
    return Shape("mesh", triangles=np.concatenate([shape_triangles(shape) for shape in shapes]), **keys)


def tray_walls(floor_top, width=0.5, height=0.4):
    """The floor and four walls of an open tray under the flange of `DOWNWARD`."""
    middle = np.array([0.445, 0, floor_top])
    walls = [box((width, width, 0.01), middle - (0, 0, 0.005))]
    for side in (-width / 2, width / 2):
        walls.append(box((0.01, width, height), middle + (side, 0, height / 2)))
        walls.append(box((width, 0.01, height), middle + (0, side, height / 2)))
    return walls


def scene_of(tcp=ORIGIN, robot=None, **cell):
    return Scene(Job(poses=[ORIGIN], tool=tcp, cell=Cell(**cell), **({"robot": robot} if robot else {})))


def offenders(scene, joints, T_base_part=ORIGIN):
    return [contact.bodies for contact in scene.contacts(joints, T_base_part)]


def part_offenders(scene, T_base_part):
    return [contact.bodies for contact in scene.part_contacts(T_base_part)]
