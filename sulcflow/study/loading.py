"""One hemisphere's results, for a notebook."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sulcflow.arguments import absolute_path
from sulcflow.errors import InputError, about, unknown_name
from sulcflow.io.curves import read_curves
from sulcflow.io.failures import RECORD, refuse_failed_job
from sulcflow.io.headers import load_gifti
from sulcflow.io.result_tables import TEXT_COLUMNS, read_result_columns
from sulcflow.io.suffixes import normal_side
from sulcflow.io.tables import MISSING
from sulcflow.io.vertex_data import read_label_table
from sulcflow.outputs import endings
from sulcflow.outputs.endings import Ending
from sulcflow.study.layout import anat_folders


@dataclass(frozen=True)
class HemisphereResults:
    """The files of one hemisphere. A name that is not there gives an error that lists those that are.

    Examples
    --------
    >>> from pathlib import Path
    >>> HemisphereResults(Path("out/sub-01/anat"), "sub-01_hemi-L").prefix
    'sub-01_hemi-L'
    """

    folder: Path
    prefix: str

    def table(self, name: str = "sulci") -> pd.DataFrame:
        """A table by the names of its rows: ``sulci``, ``scn``, ``gyri``, ``lobes``, ``hemisphere``, or an atlas.

        ``scn`` has the model's regions, which by default are the DKT regions. ``brainvisa`` has the sulci under
        BrainVISA's 62 names, and ``merged`` the 20 into which those merge. ``profile``, ``aligned_profile``, ``pits``
        and ``qc`` give those, and your own sulci have the name that you gave. A missing value is NaN, with its reason
        under ``notes``.
        """
        return as_data_frame(read_result_columns(self.path(endings.table_ending(name), name)))

    def labels(self, name: str = "sulcalfolds") -> pd.Categorical:
        """Each input vertex's label: ``sulcalfolds``, ``brainvisa``, ``scn``, ``gyri``, ``basins``, or an atlas."""
        labels, names, _ = read_label_table(self.path(endings.LABELS, name))
        return pd.Categorical(np.array(names)[labels])

    def overlay(self, name: str = "depth") -> np.ndarray:
        """A value at each vertex of the input: ``depth``, ``geodesicdepth``, ``curvature`` or ``gyrification``."""
        return np.asarray(load_gifti(self.path(endings.MAP, name)).darrays[0].data)

    def curves(self, name: str = "sulci") -> list[dict[str, Any]]:
        """The entries of a curves file: ``sulci``, ``brainvisa``, ``scn``, ``sulcalskeleton`` or ``gyralskeleton``."""
        return read_curves(self.path(endings.CURVES, name))

    def path(self, ending: Ending, name: str = "") -> Path:
        refuse_failed_job(self.folder, self.prefix)  # it may have failed since it was loaded
        present = os.listdir(self.folder)
        wanted = f"{self.prefix}_{ending.of(name)}"
        if wanted in present:
            return self.folder / wanted
        if name == "brainvisa" and f"{self.prefix}_{endings.CURVES.of(name)}" not in present:
            with about(self.folder / self.prefix):
                raise no_brainvisa_sulci()
        start, _, end = f"{self.prefix}_{ending.of('/')}".partition("/")
        alike = [file[len(start) : -len(end)] for file in present if file.startswith(start) and file.endswith(end)]
        raise unknown_name(f"result of {self.folder / self.prefix}", name or ending.of(), alike)


def no_brainvisa_sulci() -> InputError:
    return InputError(
        "these results have no BrainVISA sulci. Run the workflow sulci with this release, with a model that names "
        "folds, without --detection paper or --as-published, and without an atlas called brainvisa."
    )


def as_data_frame(cells: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """A table by the names of its rows, from the text of each column."""
    text = pd.DataFrame(cells).to_csv(index=False)
    kinds = dict.fromkeys(TEXT_COLUMNS, str)
    table = pd.read_csv(io.StringIO(text), na_values=[MISSING], keep_default_na=False, dtype=kinds)
    return table.set_index("name")


def load_results(out: Path | str, scan: str, hemi: str | None = None) -> HemisphereResults:
    """Find one hemisphere's results in an output folder.

    Parameters
    ----------
    out : path
        The folder that ``sulcflow`` wrote.
    scan : str
        How its files begin: ``sub-01``, or ``sub-01_ses-2``, or for a single mesh its name, as in ``lh.white``.
    hemi : {"L", "R", "lh", "rh"}, optional
        Not for a single mesh.

    Returns
    -------
    HemisphereResults

    Raises
    ------
    InputError
        If the hemisphere's last run failed or has not finished, even where an earlier one left results.

    Examples
    --------
    >>> load_results("out", "sub-0001", "L").table("sulci").loc["central"]  # doctest: +SKIP
    """
    prefix = f"{scan}_hemi-{normal_side(hemi)}" if hemi else scan
    root = absolute_path(out)
    for folder in (root, *anat_folders(root)):
        refuse_failed_job(folder, prefix)
        if (folder / f"{prefix}_{RECORD}").is_file():
            return HemisphereResults(folder, prefix)
    records = (path for folder in (root, *anat_folders(root)) for path in sorted(folder.glob(f"*_{RECORD}")))
    present = [path.name.removesuffix(f"_{RECORD}") for path in records]
    closest = ", ".join(get_close_matches(prefix, present, cutoff=0)) or "none"
    raise InputError(
        f"{out}: it has no finished results that begin with {prefix}. The closest are: {closest}. "
        "Give the session and the side just where those names have them."
    )
