"""Wrong poses, and failed reconstructions:  python benchmarks/robustness.py DATA [PART ...]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import run_parts, show

# isort: split
import numpy as np
from brains import all_people, decimated, surfaces_of
from scipy.spatial.transform import Rotation

from sulcflow.hemisphere import register
from sulcflow.io.fsaverage import read_fsaverage
from sulcflow.measures.misfit import MISFIT_LIMIT, local_misfit
from sulcflow.mesh import Surface
from sulcflow.mesh.mending import mend
from sulcflow.mesh.repair import repair

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from shapes import truncated, warped

TRIALS_PER_PERSON = 7
WRONG_DEGREES = 45  # head pitch varies by 30, and a wrong pose is off by 90 or 180


def poses(data: Path) -> None:
    """Each person's hemisphere as it is, and then remeshed, warped, stretched and turned."""
    with ProcessPoolExecutor() as pool:
        trials = np.concatenate(list(pool.map(_try_poses, *zip(*enumerate(all_people(data)), strict=True))))
    degrees, is_wrong_side, is_poor = trials.T
    show(
        f"Wrong poses, wrong sides and poor fits in {len(trials)} trials",
        f"{np.sum(degrees > WRONG_DEGREES)}, {is_wrong_side.sum():.0f}, {is_poor.sum():.0f}",
    )
    show("The largest turn from the true pose", f"{degrees.max():.0f} degrees")


def _try_poses(number: int, path: Path) -> list[tuple[float, bool, bool]]:
    side, random = "LR"[number % 2], np.random.default_rng(number)
    white = surfaces_of(path, side).white
    trials = [_score_pose(white, np.eye(3), side)]
    coarse = decimated(white, int(random.integers(12_000, 20_000)))
    coarse = mend(repair(coarse.vertices, coarse.faces)).surface
    for _ in range(TRIALS_PER_PERSON):
        points = warped(coarse.vertices - coarse.centre, 3.0, int(random.integers(2**31))) * random.uniform(
            0.85, 1.15, 3
        )
        turn = Rotation.random(rng=random).as_matrix()
        trials.append(_score_pose(coarse.moved(points @ turn), turn, side))
    return trials


def _score_pose(surface: Surface, turn: np.ndarray, side: str) -> tuple[float, bool, bool]:
    """The side is not stated. The volumes are roughly upright, so the true pose undoes ``turn``."""
    found = register(surface)
    error = turn @ found.pose * [found.link.alignment.signs.prod(), 1, 1]
    return np.degrees(np.arccos(np.clip((np.trace(error) - 1) / 2, -1, 1))), found.side != side, not found.fits_well


def failures(data: Path) -> None:
    """The people who are in no training set, whole, and with the front 45 mm of the temporal lobe removed."""
    with ProcessPoolExecutor() as pool:
        paths = [path for path in all_people(data) if path.name == "ribbon.mgz" for _ in "LR"]
        sound, cut = np.array(list(pool.map(_misfits, paths, "LR" * len(paths)))).T
    for name, own in (("sound", sound), ("cut", cut)):
        show(
            f"Flagged, of {len(own)} {name} hemispheres",
            f"{np.sum(own > MISFIT_LIMIT)}; misfit {own.min():.1f} to {own.max():.1f}",
        )


def _misfits(path: Path, side: str) -> tuple[float, float]:
    white = surfaces_of(path, side).white
    whole = register(white)
    labeling, along = whole.label(), (white.vertices @ whole.pose)[:, 1]
    is_temporal = np.array(
        [("temporal" in name or name in ("entorhinal", "fusiform", "parahippocampal")) for name in labeling.regions]
    )[labeling.labels]
    cut = register(truncated(white, ~(is_temporal & (along > along[is_temporal].max() - 45))))
    fsaverage = read_fsaverage(side)
    one, other = (
        local_misfit(own.registration.alignment, fsaverage.target.template)[fsaverage.is_cortex].max()
        for own in (whole, cut)
    )
    return one, other


if __name__ == "__main__":
    run_parts([poses, failures], sys.argv[2:], Path(sys.argv[1]))
