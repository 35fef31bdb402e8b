import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from workpiece_placement.errors import InputError
from workpiece_placement.frames import frame
from workpiece_placement.io.documents import parse_document
from workpiece_placement.io.poses import pose_from_mapping, pose_to_mapping, pose_to_pendant, poses_from_list
from workpiece_placement.io.units import Units

TURNED = Rotation.from_euler("ZYX", [30, 20, 10], degrees=True)
POSE = frame((0.1, -0.2, 0.3), TURNED.as_matrix())
QUATERNION = "{{x: {}, y: {}, z: {}, w: {}}}".format(*TURNED.as_quat())
MM_DEG = Units("mm", "deg")


def read(text, units=None):
    return pose_from_mapping(parse_document(text, "a"), "tool", units)


@pytest.mark.parametrize(
    ("text", "units"),
    [
        (f"{{position: {{x: 0.1, y: -0.2, z: 0.3}}, orientation: {QUATERNION}}}", None),
        (f"{{position: [100, -200, 300], orientation: {QUATERNION}}}", MM_DEG),
        ("{position: [100, -200, 300], orientation: {roll: 10, pitch: 20, yaw: 30}}", MM_DEG),
        ("{position: [10 cm, -200mm, 0.3], orientation: {roll: 10°, pitch: 20 deg, yaw: 30 Degrees}}", None),
        ("{X: 100, Y: -200, Z: 300, A: 30, B: 20, C: 10}", None),
        ("{X 100, Y -200, Z 300, A 30, B 20, C 10}", None),
        ("{x: 0.1, y: -0.2, z: 0.3, a: 30, b: 20, c: 10}", Units("m")),
    ],
)
def test_every_spelling_gives_the_same_pose(text, units):
    assert np.allclose(read(text, units), POSE, atol=1e-12)


def test_what_a_single_pose_leaves_out_is_zero():
    assert np.array_equal(read("{position: {z: 0.15}}"), frame((0, 0, 0.15)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{X: 0, Y: 0, Z: 0.15, A: 0, B: 0, C: 0}", "looks like metres"),
        ("{x: 0, y: 0, z: 150}", "give all of X, Y, Z, A, B and C"),
        ("{X: 0, x: 0, Y: 0, Z: 9, A: 0, B: 0, C: 0}", "twice"),
        ("{orientation: [0, 0, 0, 1]}", "leaves the order open"),
        ("{orientation: {x: 0, y: 0, z: 0, w: 0}}", "quaternion is zero"),
        ("{orientation: {z: 1}}", "'w' is missing"),
        ("{orientation: {w: 1, yaw: 1}}", "unknown key 'yaw'"),
        ("{orientation: {yaw: 90}}", "write '90 deg'"),
        ("{position: {x: .nan}}", "position.x: expected a finite number"),
        ("{position: {x: '0,5'}}", "decimal point"),
        ("{position: {x: 5 deg}}", "unknown unit"),
        ("{position: {x: true}}", "expected a number"),
        ("{positon: {x: 1}}", "did you mean 'position'"),
        ("[0, 0, 1]", "expected a pose"),
    ],
)
def test_an_unclear_pose_is_refused(text, cause):
    with pytest.raises(InputError, match=f"^tool.*{cause}"):
        read(text)


def test_written_poses_read_back_in_both_spellings():
    rng = np.random.default_rng(0)
    rotations = [
        *Rotation.random(20, random_state=0).as_matrix(),
        Rotation.from_euler("ZY", [1, np.pi / 2]).as_matrix(),
    ]
    poses = frame(rng.uniform(-1, 1, (21, 3)), np.array(rotations))
    for write in (pose_to_mapping, pose_to_pendant):
        assert np.allclose(poses_from_list([write(T) for T in poses], "poses"), poses, atol=1e-9)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda pose: pose["position"].pop("z"), "'z' is missing"),
        (lambda pose: pose.pop("orientation"), "'orientation' is missing"),
        (lambda pose: pose["position"].update(q=1), "unknown key 'q'"),
        (lambda pose: pose["position"].update(x=True), "expected a number"),
        (lambda pose: pose["position"].update(x=10**400), "finite"),
        (lambda pose: pose["orientation"].update(x=float("nan")), "finite"),
        (lambda pose: pose["orientation"].update(x=0, y=0, z=0, w=0), "quaternion is zero"),
    ],
)
def test_one_damaged_pose_in_a_list_is_named(damage, cause):
    poses = [pose_to_mapping(POSE) for _ in range(9)]
    damage(poses[7])
    with pytest.raises(InputError, match=rf"^poses\[7\].*{cause}"):
        poses_from_list(poses, "poses")
