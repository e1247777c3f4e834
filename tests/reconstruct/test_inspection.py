"""What is wrong with a label volume is named before anything is reconstructed, and what is harmless changes nothing."""

import re

import nibabel as nib
import numpy as np
import pytest
from label_volumes import AFFINE, X, Y, Z, ball, brain, relabel
from scipy import ndimage

from sulcflow.errors import InputError
from sulcflow.io.volumes import read_segmentation
from sulcflow.reconstruct.inspection import inspect_hemisphere
from sulcflow.reconstruct.numberings import CORTEX, FREESURFER, WHITE, Tissue, recognise
from sulcflow.reconstruct.tissues import hemisphere_tissues

LESION = ball((-35, 10, 0), 10)
OWN = {1: Tissue(WHITE, "L"), 2: Tissue(WHITE, "R"), 3: Tissue(CORTEX, "L"), 4: Tissue(CORTEX, "R")}


def warnings(labels, affine=AFFINE, side="L", **table):
    return " ".join(inspect_hemisphere(labels, affine, side, **table).warnings)


def assert_same(tissues, expected):
    np.testing.assert_array_equal(tissues.white, expected.white)
    np.testing.assert_array_equal(tissues.cortex, expected.cortex)
    np.testing.assert_allclose(tissues.affine, expected.affine, atol=1e-9)


@pytest.fixture(scope="module")
def clean():
    return hemisphere_tissues(brain(), AFFINE, FREESURFER, "L")


def many_parcels(number, first):
    return np.where(brain() == number, first + (Y + 100).astype(int) * 4 + (Z > 0), brain())


HARMLESS = {
    "sound": brain,
    **{f"lesion {number}": lambda number=number: relabel(LESION, number) for number in (79, 99, 100, 106, 498)},
    "many parcels": lambda: many_parcels(3, 1100),
    "wmparc": lambda: many_parcels(2, 3100),
    "Destrieux's white matter": lambda: many_parcels(2, 13100),
    "a marker outside the head": lambda: relabel(ball((-66, 0, 50), 5), 777),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_what_is_harmless_gives_the_clean_result(name, clean):
    inspected = inspect_hemisphere(HARMLESS[name](), AFFINE, "L")
    assert inspected.warnings == []
    assert_same(inspected.tissues, clean)


def test_a_crop_that_touches_the_brain_is_harmless():
    (box,) = ndimage.find_objects((brain() > 0).astype(int))
    assert warnings(brain()[box]) == ""


def test_a_turned_brain_is_no_mirror_image():
    assert warnings(brain()[::-1, ::-1]) == ""


DOUBTFUL = {
    "cropped": (lambda: brain()[:, :, Z.ravel() < 48], "field of view has cut off"),
    "cut and padded": (lambda: relabel(Y > 76, 0), "field of view has cut off"),
    "cut obliquely": (lambda: relabel(Y + Z > 92, 0), "has no cortex on it"),
    "one hemisphere": (lambda: relabel(X > 0, 0), "lacks hemisphere R"),
    "one side smaller": (lambda: relabel((X > 0) & (Y > 40), 0), "differ more than"),
    "lost parcel": (lambda: relabel(ball((-66, 0, 0), 15) & (brain() == 3), 0), "meets number 0"),
    "parcel of the other side": (lambda: relabel(ball((-66, 0, 0), 25) & (brain() == 3), 2001), "has no cortex on it"),
    "unknown parcel": (lambda: relabel(ball((-66, 0, 0), 15) & (brain() == 3), 777), r"not known: 777 \(2\.\d\d ml\)"),
    "cortical lesion": (lambda: relabel(ball((-66, 0, 0), 9) & (brain() > 0), 99), r"number 99 \(2\.00 ml\)"),
    "cavity": (lambda: relabel(LESION, 0), r"cavities .* number 0 \(4\.\d\d ml\)"),
    "island of the other side": (lambda: relabel(ball((-35, 10, 0), 12), 41), r"cavities .* number 41 "),
    "open cavity": (lambda: relabel(ball((-30, 0, 0), 16) | ball((-9, 0, 0), 9), 0), r"cavities .* number 0 "),
    "upsampled": (lambda: brain()[:, :, np.arange(brain().shape[2]) * 2 // 3 * 3 // 2], r"upsampled .* 2\.[23] mm"),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_what_is_doubtful_is_named(name):
    make, pattern = DOUBTFUL[name]
    assert re.search(pattern, warnings(make()))


REFUSED = {
    "slab": (lambda: relabel(abs(Z) > 20, 0), "field of view has cut off"),
    "flipped": (lambda: brain()[::-1], "left labels lie on the anatomical right"),
    "flipped front to back": (lambda: brain()[:, ::-1], "mirror image"),
    "thick slices, upsampled": (lambda: brain()[:, :, ::2].repeat(2, axis=2), "too coarse"),
    "interpolated": (lambda: np.rint(ndimage.shift(brain() * 1.0, 0.4, order=1)).astype(int), "nearest neighbour"),
    "no sides": (lambda: np.where(brain() > 40, brain() - 39, brain()), "as wide as a whole brain"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_serve_is_refused(name):
    make, cause = REFUSED[name]
    with pytest.raises(InputError, match=cause):
        warnings(make())


@pytest.mark.parametrize(("fluid", "grey", "white"), [(1, 2, 3), (3, 1, 2)], ids=["FAST", "fMRIPrep"])
def test_three_tissues_are_no_left_hemisphere(fluid, grey, white):
    tissues = [np.isin(brain(), (2, 41)), np.isin(brain(), (3, 42)), ndimage.binary_dilation(brain())]
    with pytest.raises(InputError, match="tissue classes without sides"):
        recognise(np.select(tissues, [white, grey, fluid]), AFFINE)


@pytest.mark.parametrize(("scale", "cause"), [(0.001, "fits no head"), (1000, "fits no head"), (2, "too coarse")])
def test_impossible_voxel_sizes_are_refused(scale, cause):
    with pytest.raises(InputError, match=cause):
        warnings(brain(), np.diag([scale, scale, scale, 1]) @ AFFINE)


def test_an_unusual_volume_is_given():
    assert re.search(r"volume of 1\d\d ml", warnings(brain(), np.eye(4)))


def test_coarse_voxels_are_given():
    assert "voxels measure 1.5 x 1.5 x 2 mm" in warnings(brain(), np.diag([1.5, 1.5, 2, 1]))


def test_a_fault_of_one_side_spares_the_other():
    assert warnings(relabel(LESION, 777), side="R") == ""


def test_an_unknown_number_in_the_white_matter_is_named_and_filled(clean):
    inspected = inspect_hemisphere(relabel(LESION, 777), AFFINE, "L")
    assert f"777 ({LESION.sum() * 1.5**3 / 1000:.2f} ml)" in inspected.warnings[0]
    assert_same(inspected.tissues, clean)


def test_a_table_accounts_for_the_numbers_that_it_lists():
    labels = np.select([ball((-66, 0, 0), 6) & (brain() == 3), *(brain() == n for n in (2, 41, 3, 42))], [9, *OWN])
    assert "not known: 9 (" in warnings(labels, numbering=OWN, listed=OWN)
    assert warnings(labels, numbering=OWN, listed=[*OWN, 9]) == ""


@pytest.fixture(scope="module")
def bert(data):
    image = nib.as_closest_canonical(nib.load(data / "segmentations/freesurfer/bert/mri/aparc+aseg.mgz"))
    labels = np.asarray(image.dataobj).astype(np.int16)
    return labels[ndimage.find_objects((labels > 0).astype(int))[0]]


def test_a_real_brain_with_lesions_and_300_parcels_gives_its_clean_tissues(bert):
    blobs = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=bert.shape), 4)
    lesions = (bert == 2) & ~ndimage.binary_dilation(bert >= 1000, iterations=4) & (blobs > np.percentile(blobs, 70))
    lesions &= ~ndimage.binary_dilation(bert == 41, iterations=4)
    labels = np.where(lesions, 99, bert)
    is_parcel = (bert > 1000) & (bert < 2000)
    labels[is_parcel] = 1001 + np.arange(is_parcel.sum()) * 300 // is_parcel.sum()
    inspected = inspect_hemisphere(labels, np.eye(4), "L")
    assert inspected.warnings == []
    clean = hemisphere_tissues(bert, np.eye(4), FREESURFER, "L")
    np.testing.assert_array_equal(inspected.tissues.cortex, clean.cortex)
    assert np.sum(inspected.tissues.white != clean.white) < 500  # of 275,000; the callosum's sides may shift


def test_a_real_brain_without_its_top_is_refused(bert):
    with pytest.raises(InputError, match="field of view has cut off"):
        warnings(bert[:, :, : np.nonzero(bert == 2)[2].max() - 20], np.eye(4))


def test_a_real_mirror_image_is_refused(bert):
    with pytest.raises(InputError, match="mirror image"):
        warnings(bert[:, ::-1], np.eye(4))


@pytest.mark.parametrize(
    "name",
    [
        "segmentations/synthseg/01.nii.gz",  # the most bare white matter
        "segmentations/freesurfer/sub-02_ses-editA/mri/aparc+aseg.mgz",  # the most lesions under the cortex
        "segmentations/miccai/1018.nii.gz",  # the bluntest end of an adult
        "segmentations/miccai/1017.nii.gz",  # the most skewed
        "volumes/bert.ribbon.mgz",  # the largest unlabelled hippocampus
    ],
)
def test_sound_volumes_near_the_limits_raise_no_alarm(data, name):
    volume = read_segmentation(data / name)
    assert [warnings(volume.labels, volume.grid.affine, side) for side in "LR"] == ["", ""]
