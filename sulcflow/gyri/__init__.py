"""Gyri between chosen sulci, by geodesic Voronoi diagrams (Cachia et al. 2003).

A gyrus has no shape by which it could be detected, so it is defined by the sulci on either side of it. Read the files
in this order:

1. ``gyrus``: how a gyrus is defined.
2. ``seeds``: the first Voronoi diagram, of the sulci, whose borders are the seeds of the gyri (section 2.3).
3. ``parcellation``: the second diagram, in which the seeds grow into gyri (section 2.3).
4. ``guiding``: labelled regions move the borders that lie on no sulcus. This is not in the paper.
5. ``ribbon``: a third diagram, which carries the gyri through the grey matter (section 5).

Sulci that are given as voxels must first become lines on the mesh. ``projection`` does that in four steps:

1. ``closing`` fills the gaps in a line of voxels (section 3).
2. ``matching`` finds a vertex for each voxel (section 3.1, eqs. 1 and 3).
3. ``affine`` makes these matches agree with each other (section 3.2 and appendix A).
4. ``thinning`` joins the vertices into a thin line (section 4).
"""

from sulcflow.gyri.gyrus import Gyrus
from sulcflow.gyri.parcellation import Parcellation, parcellate
from sulcflow.gyri.projection import Projector, VoxelSulcus

__all__ = ["Gyrus", "Parcellation", "Projector", "VoxelSulcus", "parcellate"]
