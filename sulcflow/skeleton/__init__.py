"""Hamilton-Jacobi skeletons of sulcal and gyral regions (Shi et al. 2008)."""

from sulcflow.skeleton.branches import Skeleton
from sulcflow.skeleton.extraction import extract_skeleton
from sulcflow.skeleton.segmentation import segment_folds

__all__ = ["Skeleton", "extract_skeleton", "segment_folds"]
