"""How well each measure repeats:  python benchmarks/reliability.py DATA FOLDER [PART ...]

The part `rescans` rewrites sulcflow/data/reliability.json, from which the sidecars and the manual take their figures.
"""

import json
import subprocess
import sys
from pathlib import Path

from common import COMMAND, run_parts, show

# isort: split
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from sulcflow.arrays import best_rotation
from sulcflow.io.manifest import DATA
from sulcflow.io.protocol import read_nomenclature
from sulcflow.io.surfaces import read_mesh
from sulcflow.measures.reliability import FOUND_ONCE, rescan_differences

SAME_PIT_MM = 5.0


def _run(folder: Path, volumes: dict[tuple[str, str], Path], *flags: object) -> Path:
    """Lay the volumes out by subject and session, and run both levels."""
    for (subject, session), path in volumes.items():
        link = folder / f"in/sub-{subject}/ses-{session}/anat/sub-{subject}_ses-{session}_dseg{''.join(path.suffixes)}"
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(path)
    words = [*COMMAND, folder / "in", folder / "out"]
    subjects = ["--participant-label", *sorted({subject for subject, _ in volumes})]
    subprocess.run([*words, "participant", "--from-segmentation", "--drop-work", *subjects], check=True)
    subprocess.run([*words, "group", *flags, *subjects], check=True)
    return folder / "out"


def _miccai(data: Path) -> tuple[pd.DataFrame, dict[tuple[str, str], Path]]:
    scans = pd.read_csv(data / "segmentations/miccai/scans.tsv", sep="\t", dtype=str)
    scans["person"] = scans.person.str.replace("_", "")
    return scans, {
        (own.person, own.scan): data / f"segmentations/miccai/{own.scan}.nii.gz" for own in scans.itertuples()
    }


def _summarise(out: Path) -> pd.DataFrame:
    sulci = pd.read_csv(out / "group/desc-sulci_morph.tsv", sep="\t")
    major = [sulcus.name for sulcus in read_nomenclature()[:16]]
    for title, rows in (("16 major", sulci[sulci.name.isin(major)]), ("all 37", sulci)):
        for measure in ("length_mm", "mean_depth_mm", "fold_area_mm2"):
            pairs = np.array(rows.groupby(["participant_id", "hemi", "name"])[measure].agg(list).tolist())
            differences = rescan_differences(pairs, np.isnan(pairs).sum(1) == 1)
            once = np.sum(differences == FOUND_ONCE)
            show(
                f"{title}, {measure}: median, 90th percentile",
                "{:.1%}, {:.1%}".format(*np.percentile(differences, (50, 90))) + f"; {once} found once",
            )
    found = [
        _pits_found_again(*sorted(person.glob(f"*/anat/*hemi-{side}_white.surf.gii")))
        for person in out.glob("sub-*/")
        if len(list(person.glob("ses-*"))) == 2
        for side in "LR"
    ]
    show(f"Pits found again within {SAME_PIT_MM:g} mm", f"{np.concatenate(found).mean():.1%}")
    table = pd.read_csv(out / "group/desc-measures_reliability.tsv", sep="\t")
    return table[table.name.isin(["all", "hemisphere"])].dropna(subset="median_difference")


def _pits_found_again(first: Path, second: Path) -> np.ndarray:
    """After a rigid fit of the two white surfaces, by iterated closest points."""
    here, there = (read_mesh(path).vertices for path in (first, second))
    tree, rotation, shift = KDTree(there), np.eye(3), there.mean(0) - here.mean(0)
    for _ in range(80):
        source = here[::50]
        target = there[tree.query(source @ rotation + shift)[1]]
        rotation = best_rotation(source - source.mean(0), target - target.mean(0))
        shift = target.mean(0) - source.mean(0) @ rotation
    one, other = (
        pd.read_csv(str(path).replace("white.surf.gii", "desc-pits_points.tsv"), sep="\t").vertex
        for path in (first, second)
    )
    moved = here[one] @ rotation + shift
    return np.append(KDTree(there[other]).query(moved)[0], KDTree(moved).query(there[other])[0]) <= SAME_PIT_MM


def rescans(data: Path, folder: Path) -> None:
    scans, volumes = _miccai(data)
    twice = set(scans.person[scans.person.duplicated()])
    table = _summarise(
        _run(folder / "miccai", {key: path for key, path in volumes.items() if key[0] in twice}, "--reliability")
    )
    figures = table[["table", "measure", "median_difference", "p90_difference", "icc"]].round(3)
    content = {"format_version": 1, "people": len(twice), "measures": json.loads(figures.to_json(orient="values"))}
    (DATA / "reliability.json").write_text(json.dumps(content).replace("], [", "],\n[") + "\n")


def reconstructions(data: Path, folder: Path) -> None:
    paths = sorted(data.glob("segmentations/freesurfer/sub-*_ses-*/mri/ribbon.mgz"))
    volumes = {(path.parts[-3][4:6], path.parts[-3][-5:]): path for path in paths}
    print(_summarise(_run(folder / "freesurfer", volumes, "--reliability")).round(3).to_string())


def age(data: Path, folder: Path) -> None:
    """The study of the manual's tutorial."""
    scans, volumes = _miccai(data)
    people, covariates = scans.drop_duplicates("person"), folder / "participants.tsv"
    folder.mkdir(parents=True, exist_ok=True)
    people.rename(columns={"person": "participant_id"})[["participant_id", "age", "sex"]].to_csv(
        covariates, sep="\t", index=False
    )
    out = _run(folder / "miccai", volumes, "--participants-file", covariates)
    sulci = pd.read_csv(out / "group/desc-sulci_morph.tsv", sep="\t")
    width, ages = sulci.pivot_table("width_mm", "participant_id", "name"), sulci.groupby("participant_id").age.first()
    show(f"Correlation of the mean width with age, in {len(ages)} people", f"{width.mean(axis=1).corr(ages):.2f}")
    print(width.corrwith(ages).sort_values().round(2).to_string())


if __name__ == "__main__":
    run_parts([rescans, reconstructions, age], sys.argv[3:], Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
