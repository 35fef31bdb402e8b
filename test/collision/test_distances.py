"""Distances between convex bodies, against python-fcl and against first principles."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from workpiece_placement.collision import convex, segments
from workpiece_placement.collision.solids import Solids, dot, turned_back

KINDS = ("box", "cylinder", "sphere", "capsule")
PAIRS = [(a, b) for a in KINDS for b in KINDS]
COUNT = 100


def random_solids(rng, kind):
    size = rng.uniform(0.01, 0.25, (3, COUNT))
    half = size * {"box": [[1], [1], [1]], "sphere": 0}.get(kind, [[0], [0], [1]])
    return Solids(half, size[0] * (kind == "cylinder"), size[0] * (kind in ("sphere", "capsule")))


def random_pairs(kind_a, kind_b, square=False):
    """If `square`, faces and edges are parallel, as in a drawing."""
    rng = np.random.default_rng([KINDS.index(kind_a), KINDS.index(kind_b)])
    turns = Rotation.from_euler("xyz", rng.integers(0, 4, (COUNT, 3)) * np.pi / 2)
    R = (turns if square else Rotation.from_quat(rng.normal(size=(COUNT, 4)))).as_matrix()
    centre = rng.uniform(-0.4, 0.4, (3, COUNT)) * (rng.random((3, COUNT)) > 0.3 * square)
    return random_solids(rng, kind_a), random_solids(rng, kind_b), np.moveaxis(R, 0, -1), centre


def measure(a, b, R, centre):
    return convex.separation(a, b, R, centre, np.full(COUNT, np.inf))


def fcl_object(fcl, kind, solids, i, R, centre):
    half, disc, radius = solids.half[:, i], solids.disc[i], solids.radius[i]
    geometry = {
        "box": lambda: fcl.Box(*2 * half),
        "cylinder": lambda: fcl.Cylinder(disc, 2 * half[2]),
        "sphere": lambda: fcl.Sphere(radius),
        "capsule": lambda: fcl.Capsule(radius, 2 * half[2]),
    }[kind]()
    return fcl.CollisionObject(geometry, fcl.Transform(R.copy(), centre.copy()))


@pytest.mark.parametrize("kind_a, kind_b", PAIRS)
def test_distances_and_overlaps_agree_with_fcl(kind_a, kind_b):
    fcl = pytest.importorskip("fcl")
    a, b, R, centre = random_pairs(kind_a, kind_b)
    ours = measure(a, b, R, centre).distance
    objects = [
        (fcl_object(fcl, kind_a, a, i, R[..., i], centre[:, i]), fcl_object(fcl, kind_b, b, i, np.eye(3), np.zeros(3)))
        for i in range(COUNT)
    ]
    overlap = np.array([fcl.collide(*pair) > 0 for pair in objects])
    assert 3 < overlap.sum() < COUNT - 3
    np.testing.assert_array_equal(ours < 0, overlap)
    theirs = np.array([fcl.distance(*pair) for pair in objects])
    # FCL's own iteration stops early for some pairs, and always above the truth.
    excess = (theirs - ours)[~overlap]
    assert excess.min() > -1e-9
    assert np.median(excess) < 2e-6
    assert excess.max() < 1e-3


@pytest.mark.parametrize("square", [False, True])
@pytest.mark.parametrize("kind_a, kind_b", PAIRS)
def test_a_distance_is_a_gap_along_its_normal_and_is_attained(kind_a, kind_b, square):
    a, b, R, centre = random_pairs(kind_a, kind_b, square)
    distance, normal, _ = measure(a, b, R, centre)
    along = dot(normal, centre) - a.extent(turned_back(R, normal)) - b.extent(normal) - a.radius - b.radius
    np.testing.assert_allclose(distance, along, atol=1e-12)
    np.testing.assert_allclose(dot(normal, normal), 1)

    # Alternating projections onto the two cores give an upper bound that owes nothing to the code.
    def nearest(solids, point):
        boxed = np.clip(point, -solids.half, solids.half)
        rest = (point - boxed)[:2]
        boxed[:2] += rest * np.minimum(1, solids.disc / (np.hypot(*rest) + 1e-300))
        return boxed

    on_a = measure(a, b, R, centre).point + normal * a.radius
    for _ in range(300):
        on_a = centre + np.einsum("ijm,jm->im", R, nearest(a, turned_back(R, nearest(b, on_a) - centre)))
    attained = np.linalg.norm(on_a - nearest(b, on_a), axis=0)
    cores = distance + a.radius + b.radius
    np.testing.assert_allclose(cores[cores > 0], attained[cores > 0], atol=3e-6)
    assert (attained[cores <= 0] < 1e-4).all()  # projections creep into a shallow overlap


@pytest.mark.parametrize("square", [False, True])
def test_the_closed_form_for_segments_agrees_with_the_general_one(square):
    a, b, R, centre = random_pairs("capsule", "box", square)
    line_and_box = centre, R[:, 2] * a.half[2], b.half
    bound = segments.axis_bound(*line_and_box)
    closed_form = np.where(bound > 0, segments.distance(*line_and_box), bound)
    assert (bound < 0).sum() > 3
    np.testing.assert_allclose(closed_form - a.radius, measure(a, b, R, centre).distance, atol=2e-6)


def test_a_rod_through_a_thin_plate_gets_deeper_the_farther_it_goes():
    through = np.linspace(0.01, 0.2, 20)
    centre = np.outer((0, 0, 1), 0.3 - through)
    gaps = segments.axis_bound(centre, np.outer((0, 0, 0.3), np.ones(20)), np.outer((1, 1, 0.001), np.ones(20)))
    np.testing.assert_allclose(gaps, -through - 0.001)
