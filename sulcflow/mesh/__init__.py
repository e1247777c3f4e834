"""Triangle meshes: topology, curvature, depth, geodesics and morphology."""

from sulcflow.mesh.curvature import level_set_curvature, mean_curvature
from sulcflow.mesh.depth import sulcal_depth
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import dilate, is_simple, thin
from sulcflow.mesh.smoothing import inflate, smooth
from sulcflow.mesh.surface import Surface

__all__ = [
    "FastMarching",
    "Surface",
    "dilate",
    "inflate",
    "is_simple",
    "level_set_curvature",
    "mean_curvature",
    "smooth",
    "sulcal_depth",
    "thin",
]
