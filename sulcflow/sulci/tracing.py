"""Named sulci on the mesh itself: from the common space, or through points that a user gives."""

from dataclasses import dataclass, field

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.chains import join, smooth_points, tighten
from sulcflow.mesh.curvature import mean_curvature
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.space.registration import Correspondence
from sulcflow.sulci.candidates import SampleSpace
from sulcflow.sulci.detection import Choice, SulciModel, choose_curves, confidence, cut_overrun
from sulcflow.sulci.extent import find_interruptions
from sulcflow.sulci.protocol import Protocol, fundus_speed
from sulcflow.sulci.scene import Scene

CURVATURE_SCALE_MM = 1.5
_BAND_MM = 10.0
_LEAST_CONCAVE_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Sulcus:
    """A chain of mesh edges with a smooth point for each vertex, or the reason why there is none."""

    name: str
    vertices: Ints = field(default_factory=lambda: np.empty(0, dtype=int))
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    confidence: float = np.nan
    interruptions: Ints = field(
        default_factory=lambda: np.empty((0, 2), dtype=int)
    )  # first and last place in the chain
    missing: str = ""
    corrected: bool = False


def detect_sulci(
    link: Correspondence,
    solver: FastMarching,
    scene: Scene,
    spaces: list[SampleSpace],
    model: SulciModel,
    protocol: Protocol,
    *,
    joint: bool = True,
) -> list[Sulcus]:
    """Choose each of the protocol's sulci from its sample space, and trace it on the mesh (Shi et al. 2007)."""
    choices = choose_curves(scene, spaces, model, protocol, joint=joint)
    choices = [cut_overrun(scene, index, choice, model.extents) for index, choice in enumerate(choices)]
    curvature = mean_curvature(solver.surface, scale_mm=CURVATURE_SCALE_MM)
    supports = (link.mesh_on_grid.sample(support) for support in scene.support)
    return [_trace(*own, model, link, solver, curvature) for own in zip(protocol.names, choices, supports, strict=True)]


def _trace(
    name: str,
    choice: Choice,
    support: Floats,
    model: SulciModel,
    link: Correspondence,
    solver: FastMarching,
    curvature: Floats,
) -> Sulcus:
    """Follow a chain of the grid on the mesh, leaning towards the fundus and to where the labelling supports it."""
    if not len(choice.chain):
        return Sulcus(name, missing="no fold runs between plausible end points")
    guide = link.grid_on_mesh.nearest[choice.chain]
    for band in (_BAND_MM, 4 * _BAND_MM, np.inf):  # a coarse mesh may need a wider band
        away, source, _ = solver.march(guide, max_distance=band)
        trust = (2 * support[guide[source]]).clip(0, 1)  # a curve that has left the border must not be pulled back
        speed = (np.exp(-(away**2) / 8) + 0.003) * (support + 0.05) ** (4 * trust) * fundus_speed(curvature) ** 2
        if len(chain := solver.path(guide[0], guide[-1], speed=speed, domain=np.isfinite(away))):
            break
    if len(chain) < 2 or np.mean(curvature[chain] < 0) < _LEAST_CONCAVE_SHARE:
        return Sulcus(name, missing="the surface is not folded where this sulcus should be")
    return _finish(name, solver, chain, curvature, confidence(choice, model), corrected=False)


def correct_sulcus(sulcus: Sulcus, stops: dict[str, Ints], solver: FastMarching, curvature: Floats) -> Sulcus:
    """Trace the fundus from ``start`` over the ``via`` points to ``end``. An end that is not given stays."""
    start, end = stops["start"], stops["end"]
    if len(sulcus.vertices):
        start, end = start if len(start) else sulcus.vertices[:1], end if len(end) else sulcus.vertices[-1:]
    if not len(start) or not len(end) or start[0] == end[0]:
        return Sulcus(sulcus.name, missing="its correction needs a start and a different end")
    # Between the points, the detected course is preferred to a neighbouring fold.
    speed = fundus_speed(curvature) * np.where(solver.march(sulcus.vertices, max_distance=2.0).order >= 0, 1, 0.5)
    chain = join(solver, np.concatenate([start, stops["via"], end]), speed=speed)
    return _finish(sulcus.name, solver, chain, curvature, np.nan, corrected=True)


def _finish(
    name: str, solver: FastMarching, chain: Ints, curvature: Floats, trust: float, *, corrected: bool
) -> Sulcus:
    chain = chain if corrected else tighten(solver.surface, chain)  # tightening could cut a user's point off
    points = smooth_points(solver.surface.vertices[chain])
    return Sulcus(name, chain, points, trust, find_interruptions(points, curvature[chain]), corrected=corrected)
