"""Each paper's main experiment and figure:  python benchmarks/repeat_papers.py DATA EVALUATION FOLDER [PART ...]

EVALUATION is the output of `sulcflow evaluate --as-published` on the shipped model's training set. Each Mindboggle
hemisphere is run with the model that has not seen its person. FreeSurfer's people are run with the shipped model, which
has seen none of them. The part `hemispheres` leaves their scores in FOLDER, and the other parts read them there.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from common import run_parts, show

# isort: split
import numpy as np
import pandas as pd
from brains import freesurfer_people
from papers import sheets
from papers.hemisphere import PRUNINGS_MM, Hemisphere, Source
from papers.panels import PAPERS_SULCI, draw_panels, put_together

from sulcflow.io.files import write_json
from sulcflow.io.manifest import DEFAULT_MODEL

FIGURES = Path(__file__).resolve().parents[1] / "docs/images/papers"
SHOWN = ["sub-01", "sub-02", "sub-03", "sub-04", "sub-06", "sub-07"]  # the first six, whatever their scores
SETS = ("Mindboggle", "FreeSurfer")
_TWO_WAYS = {"As published": "published", "Default": "default"}


def hemispheres(data: Path, evaluation: Path, folder: Path) -> None:
    people = sorted((data / "dkt").glob("sub-*"))
    n_folds = len(list(evaluation.glob("fold-*")))
    # `evaluate` deals the people to the folds in turn.
    models = {(SETS[0], person.name, person): evaluation / f"fold-{k % n_folds + 1}" for k, person in enumerate(people)}
    models |= {(SETS[1], mri.parent.name, mri): DEFAULT_MODEL for mri in freesurfer_people(data)}
    sources = [
        Source(f"{kind}/{name}_{side}", side, path, model)
        for (kind, name, path), model in models.items()
        for side in "LR"
    ]
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(run_hemisphere, data, folder), sources))


def run_hemisphere(data: Path, folder: Path, source: Source) -> None:
    hemisphere = Hemisphere(data, source)
    (folder / source.name).mkdir(parents=True, exist_ok=True)
    if source.folder.name in SHOWN:
        draw_panels(hemisphere, folder / source.name)
    write_json(folder / source.name / "scores.json", hemisphere.scores(), compact=True)


def _scores(folder: Path, kind: str, paper: str) -> list[Any]:
    return [json.loads(path.read_text())[paper] for path in sorted(folder.glob(f"{kind}/*/scores.json"))]


def _panel(folder: Path, person: str, name: str, side: str = "L") -> Path:
    return folder / SETS[0] / f"{person}_{side}" / f"{name}.png"


def _table(title: str, table: pd.DataFrame, decimals: int = 2) -> None:
    print(f"\n{title}\n{table.round(decimals).to_string()}")


def shi_2008(data: Path, evaluation: Path, folder: Path) -> None:
    """Table III, figure 10 and figure 11."""
    scores = _scores(folder, SETS[0], "skeletons")
    columns = {}
    for way in _TWO_WAYS.values():
        by_sulcus = pd.DataFrame(score["distances"][way] for score in scores)
        pooled = {name: np.concatenate(parts.dropna().tolist()) for name, parts in by_sulcus.items()}
        pooled["all"] = np.concatenate(list(pooled.values()))
        for percent in (50, 70, 90):
            columns[way, percent] = {name: np.percentile(gaps, percent) for name, gaps in pooled.items()}
    _table("Percentiles of the distance from the DKT borders to the skeleton, in mm", pd.DataFrame(columns))
    counts = np.mean([score["counts"] for score in scores], axis=0)
    _table("As published, by S0", pd.DataFrame(counts, PRUNINGS_MM, ["branches", "components"]), 0)
    rows = {name: [_panel(folder, name, f"skeleton-{way}") for way in _TWO_WAYS.values()] for name in SHOWN[:2]}
    put_together(FIGURES / "shi-2008.jpg", rows, list(_TWO_WAYS))


def shi_2007(data: Path, evaluation: Path, folder: Path) -> None:
    """Table 2 and figure 4."""
    distances = ["Da1", "Da2", "Dh1", "Dh2"]
    for kind in SETS:
        table = pd.DataFrame(row for rows in _scores(folder, kind, "curves") for row in rows)
        table["error"] = (table.Da1 + table.Da2) / 2
        published = table[table.method == "published"].groupby("name", sort=False).from_default
        _table(f"{kind}: as published, from the default's line", published.agg(["mean", "median", "max", "count"]), 1)
        errors = table.pivot_table("error", "name", "method", sort=False)
        errors.loc["all"] = errors.mean()
        _table(f"{kind}: the curve error against the DKT borders", errors, 1)
        means = table[table.name.isin(PAPERS_SULCI)].groupby(["method", "name"], sort=False)[distances].mean()
        _table(f"{kind}: the paper's four distances", means, 1)
        for without in ("independent", "unboosted"):
            show(f"Of those 16, joint beats {without} in", str((means.loc["joint"] < means.loc[without]).sum().sum()))
    ways = {"One weak classifier": "unboosted", "No pairwise terms": "independent", "As published": "joint"}
    ways |= {"Default": "default"}
    rows = {name: [_panel(folder, name, f"curves-{way}") for way in ways.values()] for name in SHOWN[:2]}
    put_together(FIGURES / "shi-2007.jpg", rows, list(ways))


def yang_2012(data: Path, evaluation: Path, folder: Path) -> None:
    """Figures 3 to 5, and table 1."""
    for kind in SETS:
        scores = _scores(folder, kind, "regions")
        for way in _TWO_WAYS.values():
            overlaps = pd.DataFrame(score[way]["dice"] for score in scores)
            each = overlaps.mean(axis=1)
            worst = (
                f"worst hemisphere {each.min():.3f}; worst regions {overlaps.mean().nsmallest(3).round(2).to_dict()}"
            )
            show(f"{kind}, {way}: Dice", f"{each.mean():.3f}; {worst}")
            for direction in ("d_am", "d_ma"):
                borders = pd.DataFrame(score[way]["borders"] for score in scores).drop(columns="all_borders")
                pooled = (
                    np.concatenate([border[direction] for border in of_one.dropna()]) for _, of_one in borders.items()
                )
                percentiles = np.mean([np.percentile(gaps, (70, 80, 90)) for gaps in pooled], axis=0)
                show(f"  {direction} at 70, 80 and 90%, as a mean over the sulci", f"{percentiles.round(1)} mm")
    ways = {"People's labels": "true"} | _TWO_WAYS
    rows = {name: [_panel(folder, name, f"regions-{way}") for way in ways.values()] for name in SHOWN[:2]}
    put_together(FIGURES / "yang-2012.jpg", rows, list(ways))


def cachia_2003(data: Path, evaluation: Path, folder: Path) -> None:
    """Figure 9. The paper gives no number, so the gyri are compared with the DKT regions."""
    for kind in SETS:
        scores = _scores(folder, kind, "gyri")
        overlaps = {way: pd.DataFrame(score["dice"][way] for score in scores) for way in scores[0]["dice"]}
        table = pd.DataFrame({way: of_way.mean() for way, of_way in overlaps.items()})
        table.insert(1, "its worst", overlaps["default"].min())
        means = {way: of_way.mean(axis=1).mean() for way, of_way in overlaps.items()}
        table.loc["mean"] = means | {"its worst": overlaps["default"].mean(axis=1).min()}
        _table(f"{kind}: Dice of the gyri", table, 3)
        show("Gyri that are n/a", str(pd.DataFrame(score["missing"] for score in scores).sum().to_dict()))
        shares = [score["lines on a border"] for score in scores]
        table = pd.DataFrame({way: pd.DataFrame(share[way] for share in shares).mean() for way in shares[0]})
        table.loc["mean"] = table.mean()
        _table(f"{kind}: the default's main lines within 1 mm of a border", table, 3)
        _table(f"{kind}: how much the sulci decide", pd.DataFrame(score["decided"] for score in scores).mean(), 3)
    rows = {
        f"{title}, {side}": [_panel(folder, name, f"gyri-{way}", side) for name in SHOWN]
        for title, way in _TWO_WAYS.items()
        for side in "LR"
    }
    put_together(FIGURES / "cachia-2003.jpg", rows, SHOWN)


def reniers(data: Path, evaluation: Path, folder: Path) -> None:
    (folder / "volume").mkdir(parents=True, exist_ok=True)
    sheets.classifier(data, folder / "volume", FIGURES / "reniers.jpg")


def named_sheets(data: Path, evaluation: Path, folder: Path) -> None:
    sheets.named_sheets(data)


if __name__ == "__main__":
    FIGURES.mkdir(exist_ok=True)
    parts = [hemispheres, shi_2008, shi_2007, yang_2012, cachia_2003, reniers, named_sheets]
    run_parts(parts, sys.argv[4:], *(Path(word).resolve() for word in sys.argv[1:4]))
