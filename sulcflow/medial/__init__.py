"""Medial skeletons of volumes, with their ridges and sheets (Reniers et al.).

The skeleton of a solid object is the set of points that have more than one nearest point on its boundary. It reaches
into every convex edge, so pruning it shows where the edges are, without any curvature. Read the files in this order:

1. ``graph``: the boundary, as voxels along which paths are measured.
2. ``features``: the nearest boundary points of each voxel, and the unpruned skeleton (eqs. 1 and 2).
3. ``importance``: the importance ρ, and the pruned skeleton (eqs. 3 and 4). ``paths`` measures the paths for it.
4. ``classifier``: the ridges of the boundary (eq. 5 and section 4).
5. ``sheets``: the skeleton's sheets, and the curves where they meet (section 6).
6. ``ridges``: these sheets and curves, carried to the boundary (section 6).
7. ``analysis``: all of this for an object and for its background, which gives the fundi (section 7).
8. ``fold_sheets`` and ``sheet_names``: the background's sheets in the folds of one white surface, and their names.

``cropping``, ``hull`` and ``meshing`` hold the object's bounding box, its hull and its surface.
"""

from sulcflow.medial.classifier import classify_boundary
from sulcflow.medial.importance import Importance, compute_importance
from sulcflow.medial.sheets import Sheets, partition

__all__ = ["Importance", "Sheets", "classify_boundary", "compute_importance", "partition"]
