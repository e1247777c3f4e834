"""The columns of FreeSurfer's ``mris_anatomical_stats``, by its definitions."""

from functools import cached_property

import numpy as np

from sulcflow.arrays import Floats, Mask
from sulcflow.measures.anatomy import Anatomy, Missing
from sulcflow.mesh.quadrics import principal_curvatures

_SPHERE_CURVATURE = 4 * np.pi  # the integral of the Gaussian curvature over any ball, which is the indices' unit


class AnatomicalStats:
    """FreeSurfer averages over vertices, and not by area. So its means depend on how fine the mesh is."""

    def __init__(self, anatomy: Anatomy) -> None:
        self._anatomy = anatomy

    @cached_property
    def _curvatures(self) -> tuple[Floats, Floats]:
        return principal_curvatures(self._anatomy.white)

    def of(self, region: Mask) -> dict[str, float]:
        """NaN for what cannot be measured."""
        anatomy = self._anatomy
        if not region.any():
            return {}
        areas = anatomy.white.vertex_areas[region]
        volumes = anatomy.grey_volumes
        thickness = np.array([np.nan]) if anatomy.thickness is None else anatomy.thickness[region]
        k1, k2 = (values[region] for values in self._curvatures)
        mean = (k1 + k2) / 2
        gaussian = k1 * k2
        return {
            "NumVert": len(areas),
            "SurfArea": areas.sum(),
            "GrayVol": np.nan if isinstance(volumes, Missing) else volumes[region].sum(),
            "ThickAvg": thickness.mean(),
            "ThickStd": thickness.std(),
            "MeanCurv": np.mean(areas * np.abs(mean)),
            "GausCurv": np.mean(areas * np.abs(gaussian)),
            "FoldInd": areas @ (np.abs(k1) * (np.abs(k1) - np.abs(k2))) / _SPHERE_CURVATURE,
            "CurvInd": areas @ gaussian.clip(min=0) / _SPHERE_CURVATURE,
        }
