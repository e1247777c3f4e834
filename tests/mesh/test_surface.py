import numpy as np
import pytest
from shapes import sheet, sphere, together, torus

from sulcflow.errors import InputError
from sulcflow.mesh import Surface
from sulcflow.mesh.borders import trace_borders
from sulcflow.mesh.repair import repair
from sulcflow.mesh.shapes import subdivide

CORNERS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
TETRAHEDRON = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])


@pytest.mark.parametrize(
    ("surface", "topology"),
    [(sphere(), (1, 0, 0)), (torus(), (1, 0, 1)), (sheet(), (1, 1, 0)), (together(torus(), sheet(), 100), (2, 1, 1))],
)
def test_topology(surface, topology):
    assert (surface.n_components, surface.n_holes, surface.genus) == topology
    assert surface.is_sphere == (topology == (1, 0, 0))
    assert subdivide(surface).euler_number == surface.euler_number


def test_rings_run_anticlockwise_and_normals_point_outward():
    surface = sphere(level=2)
    for vertex, point in enumerate(surface.vertices):
        spokes = surface.vertices[surface.ring(vertex)] - point
        assert np.all(np.cross(spokes, np.roll(spokes, -1, axis=0)) @ point > 0)
    np.testing.assert_allclose(surface.normals, surface.vertices / 30, atol=0.03)


def test_areas_and_immutability():
    surface = Surface(CORNERS, TETRAHEDRON)
    assert surface.vertex_areas.sum() == pytest.approx(1.5 + 3**0.5 / 2)
    with pytest.raises(ValueError, match="read-only"):
        surface.vertices[0] = 1


@pytest.mark.parametrize(
    ("vertices", "faces", "cause"),
    [
        (CORNERS * np.nan, TETRAHEDRON, "NaN"),
        (CORNERS, TETRAHEDRON + 1, "out of range"),
        (CORNERS, TETRAHEDRON[:0], "not a triangle mesh"),
        (np.vstack([CORNERS, [1, 1, 1]]), np.vstack([TETRAHEDRON, [0, 1, 4]]), "non-manifold"),
        (np.vstack([CORNERS, -CORNERS[1:3]]), np.array([[0, 1, 2], [0, 4, 5]]), "non-manifold"),
    ],
)
def test_invalid_meshes_are_refused(vertices, faces, cause):
    with pytest.raises(InputError, match=cause):
        Surface(vertices, faces)


def test_repair_gives_the_clean_mesh():
    clean = sphere(level=2)
    dirty = repair(np.vstack([[[9, 9, 9]], clean.vertices]), np.vstack([clean.faces[:, ::-1] + 1, [[5, 5, 6]]]))
    np.testing.assert_array_equal(dirty.surface.faces, repair(clean.vertices, clean.faces).surface.faces)
    np.testing.assert_array_equal(dirty.to_input, np.arange(clean.n_vertices) + 1)
    assert len(dirty.notes) == 3


def test_borders_cut_every_edge_between_regions_once():
    surface = sphere(level=3)
    labels = (surface.vertices @ np.random.default_rng(0).normal(size=(3, 6))).argmax(1)
    borders = trace_borders(surface, labels)
    cut = np.sort(np.concatenate([border.crossed for border in borders]))
    assert sorted(cut.tolist()) == sorted(surface.edges[np.not_equal(*labels[surface.edges].T)].tolist())
    assert all((labels[border.crossed] == (border.left, border.right)).all() for border in borders)
