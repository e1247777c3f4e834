"""The columns of FreeSurfer's ``mris_anatomical_stats``, by its definitions."""

from functools import cached_property

import numpy as np

from sulcflow.arrays import Floats, Mask, dot, unit
from sulcflow.measures.anatomy import Anatomy, Missing
from sulcflow.mesh.curvature import mean_curvature
from sulcflow.mesh.smoothing import smooth

_FIT_SCALE_MM = 0.8  # gives about the curvature of FreeSurfer's quadratic fit over two rings


class AnatomicalStats:
    """Thickness is averaged over vertices there, and not by area."""

    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy = anatomy

    @cached_property
    def _curvatures(self) -> tuple[Floats, Floats]:
        """The mean and the Gaussian curvature. The second comes from the angle that is lacking around each vertex."""
        white = self._anatomy.white
        corners = white.vertices[white.faces]
        sides = unit(corners[:, [1, 2, 0]] - corners)
        angles = np.arccos(dot(sides, -sides[:, [2, 0, 1]]).clip(-1, 1))
        defects = (2 * np.pi - np.bincount(white.faces.ravel(), angles.ravel())) * ~white.rings.is_open
        areas, defects = smooth(white, np.column_stack([white.vertex_areas, defects]), _FIT_SCALE_MM).T
        return mean_curvature(white, scale_mm=_FIT_SCALE_MM), defects / np.maximum(areas, 1e-9)

    def of(self, region: Mask) -> dict[str, float]:
        """NaN for what cannot be measured."""
        anatomy, vertices = self._anatomy, np.flatnonzero(region)
        if not len(vertices):
            return {}
        areas, volumes = anatomy.white.vertex_areas[vertices], anatomy.grey_volumes
        thickness = np.array([np.nan]) if anatomy.thickness is None else anatomy.thickness[vertices]
        mean, gaussian = (values[vertices] for values in self._curvatures)
        spread = np.sqrt((mean**2 - gaussian).clip(0))
        greater, lesser = np.abs(mean) + spread, np.abs(np.abs(mean) - spread)
        return {
            "NumVert": len(vertices),
            "SurfArea": areas.sum(),
            "GrayVol": np.nan if isinstance(volumes, Missing) else volumes[vertices].sum(),
            "ThickAvg": thickness.mean(),
            "ThickStd": thickness.std(),
            "MeanCurv": np.average(np.abs(mean), weights=areas),
            "GausCurv": np.average(np.abs(gaussian), weights=areas),
            "FoldInd": areas @ (greater * (greater - lesser)) / (4 * np.pi),
            "CurvInd": areas @ gaussian.clip(0) / (4 * np.pi),
        }
