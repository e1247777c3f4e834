"""Fit the curve network with the labelling's probabilities as its data term.

The E-step is taken for each landmark: which of the points around it lies on the border of its own two regions. The
M-step is the paper's.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from sulcflow.arrays import Floats, unit
from sulcflow.mesh.shapes import icosphere
from sulcflow.scn.fitting import maximise
from sulcflow.scn.network import Network
from sulcflow.scn.shape_model import ShapeModel
from sulcflow.space.grid import LEVEL, RADIUS_MM, blur

_ITERATIONS = 14
# From the first iteration to the last: the search radius, and λc and λp as multiples of the pull of the data.
_SIGMA_MM = (5.0, 1.2)
_SMOOTHNESS = (2.0, 0.02)
_SHAPE_PRIOR = (0.3, 0.003)
_BLUR_MM = 1.2  # so that a border on which the labelling is certain still has a width
_NO_BORDER = 0.02  # the evidence at which a landmark is as likely to have no border nearby


def follow_borders(network: Network, shape: ShapeModel, probabilities: Floats) -> Floats:
    """(landmarks, 3) on the sphere of the common space, from (grid points, regions) probabilities."""
    shares = blur(probabilities.astype(np.float32), _BLUR_MM).clip(0)
    in_doubt = np.flatnonzero(shares.max(1) < 0.9)
    points, shares = icosphere(LEVEL).vertices[in_doubt], shares[in_doubt]
    left, right = np.repeat(network.sides, np.diff(network.offsets), axis=0).T
    tree, roughness = KDTree(points, balanced_tree=False), network.roughness().T @ network.roughness()
    density = icosphere(LEVEL).n_vertices / (4 * np.pi)

    landmarks = shape.mean
    rotation: Floats = np.eye(3)
    first, last = np.transpose([_SIGMA_MM, _SMOOTHNESS, _SHAPE_PRIOR])
    for sigma_mm, smoothness, prior in np.geomspace(first, last, _ITERATIONS):
        sigma = sigma_mm / RADIUS_MM
        pairs = KDTree(landmarks).sparse_distance_matrix(tree, 2.5 * sigma, output_type="ndarray")
        mine, theirs = pairs["i"], pairs["j"]
        on_border = (4 * shares[theirs, left[mine]] * shares[theirs, right[mine]]) ** 2
        joint = on_border * np.exp(-(pairs["v"] ** 2) / (2 * sigma**2)) / (2 * np.pi * sigma**2 * density)
        total = np.bincount(mine, joint, len(landmarks)) + _NO_BORDER
        posterior = sparse.csr_array((joint / total[mine], (mine, theirs)), shape=(len(landmarks), len(points)))
        system = sparse.diags_array(posterior.sum(1) + prior) + smoothness * roughness
        landmarks, rotation = maximise(system, posterior @ points, prior, shape, rotation)
        landmarks = unit(landmarks)
    return landmarks
