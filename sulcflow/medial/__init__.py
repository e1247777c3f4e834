"""Medial skeletons of volumes, with ridges and sheets (Reniers et al.)."""

from sulcflow.medial.classifier import classify_boundary
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.medial.sheets import Sheets, partition

__all__ = ["Importance", "Sheets", "classify_boundary", "compute_importance", "partition"]
