"""The cell's keys in a job file, STL files, and the checks that every way in shares."""

import numpy as np
import pytest

from workpiece_placement import Cell, InputError, Shape, load_job
from workpiece_placement.collision.surfaces import shape_triangles
from workpiece_placement.io.job import job_from_mapping
from workpiece_placement.io.mesh import read_stl

POSES = [{"position": {"x": 0, "y": 0, "z": 0}, "orientation": {"x": 0, "y": 0, "z": 0, "w": 1}}]
BRICK = shape_triangles(Shape("box", (200.5, 100, 50)))


def cell_of(folder=None, **keys):
    return job_from_mapping({"poses": POSES, **keys}, folder).cell


def binary_stl(triangles, header=b"solid, though binary"):
    records = np.zeros(len(triangles), "3f4, (3,3)f4, u2")
    records["f1"] = triangles
    return header.ljust(80) + len(triangles).to_bytes(4, "little") + records.tobytes()


def ascii_stl(triangles):
    facets = [
        "facet normal 0 0 1\n outer loop\n" + "".join(f"  vertex {x:e} {y:e} {z:e}\n" for x, y, z in corners)
        for corners in triangles
    ]
    return "solid vertex holder\n" + " endloop\nendfacet\n".join([*facets, "endsolid vertex holder\n"])


def test_a_job_with_no_cell_keys_has_no_cell():
    assert cell_of() is None
    assert cell_of(obstacles=[]) is None
    assert cell_of(floor=0).floor == 0


def test_shapes_are_read_in_the_jobs_unit():
    cell = cell_of(
        unit="mm",
        floor=-500,
        clearance="2 cm",
        obstacles=[{"box": [100, 200, 300], "pose": {"position": [1000, 0, 0]}, "name": 7, "support": False}],
        part={"cylinder": {"length": 400, "radius": 50}},
        tool_shape=[{"sphere": 0.03, "unit": "m"}],
    )
    [obstacle], [part], [tool] = cell.obstacles, cell.part, cell.tool
    assert (cell.floor, cell.clearance, obstacle.name, obstacle.support) == (-0.5, 0.02, "7", False)
    np.testing.assert_allclose([*obstacle.size, *obstacle.pose[:3, 3]], [0.1, 0.2, 0.3, 1, 0, 0])
    np.testing.assert_allclose([*part.size, *tool.size], [0.05, 0.4, 0.03])


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"obstacles": [{"box": [1, 1]}]}, r"obstacles\[0\]: box: expected \[x, y, z\]"),
        ({"obstacles": [{"box": [1, 0, 1]}]}, "box.y: must be more than 0"),
        ({"obstacles": [{"box": [1, float("nan"), 1]}]}, "finite"),
        ({"obstacles": [{"box": [1200, 800, 40]}]}, "millimetres given as metres"),
        ({"obstacles": [{"bx": [1, 1, 1]}]}, "did you mean 'box'"),
        ({"obstacles": [{"box": [1, 1, 1], "sphere": 1}]}, "exactly one of"),
        ({"obstacles": [{"sphere": 1, "support": "maybe"}]}, "support: expected true or false"),
        ({"obstacles": [{"sphere": 1, "pose": 0}]}, "expected a pose"),
        ({"obstacles": [{"sphere": 1}] * 2001}, "limit of 2,000"),
        ({"obstacles": "table"}, "expected a list of shapes"),
        ({"part": [{"cylinder": [1, 2]}]}, "leaves the order open"),
        ({"part": [{"cylinder": {"radius": 1}}]}, "'length' is missing"),
        ({"part": [{"sphere": 1, "support": True}]}, "unknown key 'support'"),
        ({"part": [{"mesh": "part.stl"}]}, "no file may be read"),
        ({"clearance": 10}, "clearance: .*millimetres given as metres"),
        ({"clearance": -0.01}, "clearance: must be at least 0"),
        ({"link_radius": 0}, "link_radius: must be more than 0"),
    ],
)
def test_a_bad_cell_is_refused_with_its_cause(keys, message):
    with pytest.raises(InputError, match=message):
        cell_of(**keys)


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: Shape("cone", (1, 1)), "unknown shape"),
        (lambda: Shape("sphere", (1,), np.zeros((4, 4))), "pose"),
        (lambda: Shape("mesh"), "no triangles"),
        (lambda: Shape("mesh", triangles=np.zeros((2, 3))), "N x 3 x 3"),
        (lambda: Shape("mesh", triangles=np.zeros((2, 3, 3))), "no area"),
        (lambda: Shape("box", (1, 1, 1), triangles=BRICK), "only a mesh"),
        (lambda: Cell(obstacles=[{"box": [1, 1, 1]}]), "list of Shape"),
        (lambda: Cell(floor=float("inf")), "floor"),
    ],
)
def test_the_classes_check_themselves(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    "data",
    [
        binary_stl(BRICK),
        binary_stl(BRICK, b"solid facet") + b"\0\0",
        ascii_stl(BRICK).encode(),
        ascii_stl(BRICK).upper().replace("\n", "\r\n").encode("utf-8-sig"),
        ascii_stl(BRICK).encode("utf-16"),
        ascii_stl(BRICK).replace(".", ",").encode(),
        (ascii_stl(BRICK[:5]) + ascii_stl(BRICK[5:])).encode(),
    ],
    ids=["binary", "padded", "ascii", "windows", "utf-16", "decimal commas", "two solids"],
)
def test_stl_files_read_alike_however_they_were_saved(tmp_path, data):
    (tmp_path / "brick.stl").write_bytes(data)
    np.testing.assert_allclose(read_stl(tmp_path / "brick.stl"), BRICK, atol=1e-4)


@pytest.mark.parametrize(
    "data, message",
    [
        (b"", "no STL triangles"),
        (b"ISO-10303-21;\n" * 20, "no STL triangles"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (binary_stl(BRICK)[:-60], "announces 16 triangles, and holds 14"),
        (binary_stl(BRICK * np.nan), "triangle 1 .* not a finite number"),
        (ascii_stl(BRICK)[:1000].encode(), "cut short"),
        (ascii_stl(BRICK).replace("  vertex", "", 1).encode(), "47 vertices for 16 facets"),
        (ascii_stl(BRICK).replace("e+01", "e+O1", 1).encode(), "line 4: a vertex needs three numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_stl_is_refused_with_its_cause(tmp_path, data, message):
    (tmp_path / "brick.stl").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_stl(tmp_path / "brick.stl")


def test_a_meshs_unit_is_stated_or_borne_out_by_its_size(tmp_path):
    (tmp_path / "mm.stl").write_bytes(binary_stl(BRICK))
    (tmp_path / "m.stl").write_bytes(binary_stl(BRICK / 1000))
    for keys in (
        {"part": {"mesh": "mm.stl", "unit": "mm"}},
        {"part": {"mesh": "mm.stl"}, "unit": "mm"},
        {"part": {"mesh": "m.stl"}},
        {"part": {"mesh": "m.stl", "unit": "m"}, "unit": "mm"},
    ):
        np.testing.assert_allclose(cell_of(tmp_path, **keys).part[0].triangles, BRICK / 1000, atol=1e-7)
    for keys in ({"part": {"mesh": "mm.stl"}}, {"part": {"mesh": "m.stl"}, "unit": "mm"}):
        with pytest.raises(InputError, match="give its unit"):
            cell_of(tmp_path, **keys)


def test_a_mesh_is_found_beside_the_job_and_its_unit_leaves_its_pose_alone(tmp_path):
    (tmp_path / "brick.stl").write_bytes(binary_stl(BRICK))
    (tmp_path / "job.yaml").write_text(
        f"poses: {POSES}\npart: {{mesh: brick.stl, unit: mm, pose: {{position: [1, 0, 0]}}}}"
    )
    assert load_job(tmp_path / "job.yaml").cell.part[0].pose[0, 3] == 1
