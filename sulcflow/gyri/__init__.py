"""Gyri between chosen sulci, by geodesic Voronoi diagrams (Cachia et al. 2003)."""

from sulcflow.gyri.parcellation import Gyrus, Parcellation, parcellate
from sulcflow.gyri.projection import Projector, VoxelSulcus

__all__ = ["Gyrus", "Parcellation", "Projector", "VoxelSulcus", "parcellate"]
