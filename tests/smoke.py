"""A short tour that calls every dependency. `make test-lowest` takes it with the lowest versions that we allow."""

import tempfile
from pathlib import Path

import nibabel as nib
import numpy as np
import trimesh
from running import QUICK, one, results, rows, sulcflow, write_mesh
from shapes import box, waves

from sulcflow.plotting import load_results, plot_sulci, plot_values


def demo_and_figures(folder):
    sulcflow("demo", folder)
    central = [row for row in rows(folder / "group/desc-sulci_morph.tsv") if row["name"] == "central"]
    assert [70 < float(row["length_mm"]) < 140 for row in central] == [True, True], central
    assert (folder / "group.html").stat().st_size

    left = load_results(folder, "sub-demo", "L")
    for figure in (plot_sulci(left, ["central"]), plot_values(left.table("sulci").mean_depth_mm)):
        figure.savefig(folder / "figure.png")
        assert (folder / "figure.png").stat().st_size > 10_000  # an empty one is smaller


def engines_and_formats(folder):
    patch = waves()
    write_mesh(folder / "patch", patch)
    trimesh.Trimesh(patch.vertices, patch.faces, process=False).export(folder / "patch.ply")
    (folder / "plugin.yml").write_text("plugin: MultiProc\nplugin_args: {n_procs: 2}\n")
    sulcflow("surface", "patch", "on-nipype", *QUICK, "--use-plugin", "plugin.yml", cwd=folder)
    sulcflow("surface", "patch.ply", "on-pydra", *QUICK, "--engine", "pydra", cwd=folder)
    assert results(folder / "on-pydra") == results(folder / "on-nipype")
    (row,) = rows(one(folder / "on-pydra", "*hemisphere_morph.tsv"))
    assert abs(float(row["cortex_area_mm2"]) - patch.area) < 1


def volume(folder):
    folder.mkdir()
    nib.Nifti1Image(box().astype(np.uint8), np.eye(4)).to_filename(folder / "box.nii")
    sulcflow("volume", folder / "box.nii", folder / "out")
    sheets = np.asarray(nib.load(one(folder / "out", "*seg-sheets_dseg.nii.gz")).dataobj)
    assert sheets.any()
    assert not sheets[~box()].any()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for check in (engines_and_formats, volume, demo_and_figures):
            check(Path(scratch, check.__name__))
            print(f"passed: {check.__name__}", flush=True)
