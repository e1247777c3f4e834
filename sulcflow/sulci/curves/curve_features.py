"""The features from which the classifiers judge an end point (section 3) or a curve (section 4 of Shi et al. 2007).

A curve is described at N = 100 evenly spaced points, so that point n of one curve can be compared with point n of
another. The paper uses the first three of these columns:

======== ===========================================================================
0 to 2   the position on the cortex in the common pose, in standard mm
3 to 5   the position on the registered sphere, in standard mm
6, 7     the curvature and the depth
8        the labelling's support for the sulcus
9        the sulcus's location map
10       the distance to the labelling's border, in mm
11 to 13 the direction of the curve
14 to 18 the means of columns 6 to 10 over the curve
19, 20   the support at the curve's start and at its end
21       the mean distance from the labelling's border to the curve, in mm
======== ===========================================================================
"""

import numpy as np

from sulcflow.arrays import Floats, Ints, kernel, unit
from sulcflow.mesh.chains import CURVE_POINTS
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.description import CURVATURE, DEPTH, POSITION
from sulcflow.space.grid import LEVEL, RADIUS_MM
from sulcflow.sulci.curves.distances import FROM_REFERENCE, mean_distances
from sulcflow.sulci.curves.feature_maps import FeatureMaps

POSITION_COLUMNS = slice(0, 3)
PLACE_COLUMNS = slice(0, 6)  # both positions, on the cortex and on the sphere
CURVATURE_COLUMN = 6
SUPPORT_COLUMN = 8
_AVERAGED_COLUMNS = slice(6, 11)

_LEAST_SQUARED_STEP_MM2 = 1e-12  # two points that coincide must not divide by zero


def point_features(maps: FeatureMaps, points: Ints) -> Floats:
    """Describe possible start or end points by their position on the cortex and on the registered sphere.

    Parameters
    ----------
    maps : FeatureMaps
    points : (points,) int array
        Points of the grid.

    Returns
    -------
    (points, 1, 6) array
        In mm. Each is an example of one point, as ``Boosted`` takes them.
    """
    on_cortex = maps.registration.features[points, POSITION]
    on_sphere = icosphere(LEVEL).vertices[points] * RADIUS_MM
    return np.hstack([on_cortex, on_sphere])[:, None]


def chain_features(maps: FeatureMaps, sulcus: int, location: Floats, chains: list[Ints]) -> Floats:
    """Describe the candidates of one sulcus.

    Parameters
    ----------
    maps : FeatureMaps
    sulcus : int
        Its index in the protocol.
    location : (grid points,) array
        Its location map.
    chains : list of int arrays
        Each has at least two points of the grid.

    Returns
    -------
    (chains, 100, 22) float32 array
        The columns are listed at the top of this file.
    """
    at_points = resample_chains(_features_on_grid(maps, sulcus, location), chains)
    positions = at_points[:, :, POSITION_COLUMNS]
    directions = unit(np.gradient(positions, axis=1))

    # A perceptron sees one point, so each point also carries what is true of the whole curve.
    means = at_points[:, :, _AVERAGED_COLUMNS].mean(axis=1)
    support_at_ends = at_points[:, [0, -1], SUPPORT_COLUMN]
    of_curve = np.column_stack([means, support_at_ends, _distances_from_border(maps, sulcus, positions)])
    of_curve_at_points = of_curve[:, None].repeat(CURVE_POINTS, axis=1)
    return np.dstack([at_points, directions, of_curve_at_points]).astype(np.float32)


def resample_chains(values: Floats, chains: list[Ints]) -> Floats:
    """Values at N evenly spaced points of each chain: the parameterisation in section 4 of Shi et al. (2007).

    Parameters
    ----------
    values : (grid points, columns) float32 array
        The first three columns are coordinates in mm.
    chains : list of int arrays
        Each has at least two points of the grid.

    Returns
    -------
    (chains, 100, columns) float32 array
    """
    joined_chains = np.concatenate([*chains, np.empty(0, int)])
    offsets = np.cumsum([0, *map(len, chains)])
    return _resample_chains(values, joined_chains, offsets)


def _features_on_grid(maps: FeatureMaps, sulcus: int, location: Floats) -> Floats:
    """(grid points, 11) the columns 0 to 10."""
    features = maps.registration.features
    columns = [
        features[:, POSITION],
        icosphere(LEVEL).vertices * RADIUS_MM,
        features[:, CURVATURE],
        features[:, DEPTH],
        maps.support[sulcus],
        location,
        maps.to_border[sulcus],
    ]
    return np.column_stack(columns).astype(np.float32)


def _distances_from_border(maps: FeatureMaps, sulcus: int, curves: Floats) -> Floats:
    """(curves,) this is large for a curve that covers only a part of the labelling's border."""
    border = maps.registration.features[maps.borders[sulcus], POSITION]
    if len(border) == 0:
        return np.zeros(len(curves))
    return mean_distances(np.ascontiguousarray(curves), np.ascontiguousarray(border))[:, FROM_REFERENCE]


@kernel
def _resample_chains(values: Floats, joined_chains: Ints, offsets: Ints) -> Floats:
    """``chains.resample`` for thousands of chains at once. The first three columns of ``values`` are coordinates."""
    n_chains = len(offsets) - 1
    result = np.empty((n_chains, CURVE_POINTS, values.shape[1]), np.float32)
    along = np.zeros(len(joined_chains))  # the distance from the start of the chain
    for chain in range(n_chains):
        first = offsets[chain]
        last = offsets[chain + 1] - 1
        for place in range(first, last):
            squared_step = _LEAST_SQUARED_STEP_MM2
            for axis in range(3):
                squared_step += (values[joined_chains[place + 1], axis] - values[joined_chains[place], axis]) ** 2
            along[place + 1] = along[place] + np.sqrt(squared_step)

        place = first
        for point in range(CURVE_POINTS):
            wanted = along[last] * point / (CURVE_POINTS - 1)
            while place + 1 < last and along[place + 1] < wanted:
                place += 1
            share = (wanted - along[place]) / (along[place + 1] - along[place])
            before = joined_chains[place]
            after = joined_chains[place + 1]
            for column in range(values.shape[1]):
                result[chain, point, column] = (1 - share) * values[before, column] + share * values[after, column]
    return result
