from dataclasses import replace

import numpy as np
import pytest
from shapes import sphere, torus

from sulcflow.measures import definitions
from sulcflow.measures.quality import count_handles, rank_outliers, score_shape, score_sulci
from sulcflow.measures.rows import Missing
from sulcflow.scn.labeling import Labeling
from sulcflow.space.description import CURVATURE
from sulcflow.sulci.protocol import Definition, Protocol
from sulcflow.sulci.tracing import ABSENT, NOT_FOLDED, Sulcus

# The last but one fits unusually well, and the last unusually badly.
FITS = dict.fromkeys(definitions.QUALITY, np.full(8, np.nan)) | {
    "template_fit": np.array([0.8, 0.81, 0.82, 0.8, 0.81, 0.82, 0.99, 0.72])
}


def test_only_the_bad_direction_is_an_outlier():
    _, flags = rank_outliers(FITS)
    assert flags == [[]] * 7 + [["template_fit"]]


def test_the_poorest_fit_has_the_worst_z():
    worst_z, _ = rank_outliers(FITS)
    assert worst_z.argmax() == 7


def test_a_z_score_comes_from_the_median_and_the_mad():
    worst_z, _ = rank_outliers(FITS)
    assert worst_z[7] == pytest.approx(0.09 / (1.4826 * 0.01))  # the median is 0.81, and the MAD is 0.01


def test_a_small_cohort_has_no_z_scores():
    worst_z, _ = rank_outliers({"holes": np.array([0.0, 0, 0, 9])})
    assert np.isnan(worst_z).all()


def test_a_poor_score_is_flagged_in_any_cohort():
    _, flags = rank_outliers({"volume_warnings": np.array([0.0, 1])})
    assert flags == [[], ["volume_warnings"]]


@pytest.mark.parametrize(("shape", "handles"), [(sphere, 0), (torus, 1)])
def test_handles_are_counted_from_the_triangles(shape, handles):
    assert count_handles(shape().faces) == handles


def test_the_folding_strength_ignores_the_sign_of_the_curvature(registered_ball):
    features = registered_ball.features.copy()
    features[:, CURVATURE] = np.where(features[:, 0] > 0, 0.2, -0.2)
    assert score_shape(replace(registered_ball, features=features))["folding_strength_per_mm"] == pytest.approx(0.2)


def test_an_absent_sulcus_does_not_count_as_missing(flat):
    sulci = [Sulcus("a", missing=ABSENT), Sulcus("b", missing=NOT_FOLDED)]
    assert score_sulci(flat, sulci, None, Protocol(()))["sulci_missing"] == 1


def test_sulci_without_a_confidence_are_not_called_undetected(flat, line_at):
    scores = score_sulci(flat, [line_at("a", 0, confidence=np.nan)], None, Protocol(()))
    assert scores["sulcus_confidence"] == Missing("no sulcus has a confidence")


def test_only_sulci_that_were_found_count_in_the_confidence(flat, line_at):
    sulci = [line_at("a", 0, confidence=0.2), line_at("b", 9, confidence=0.6), Sulcus("c", missing=NOT_FOLDED)]
    assert score_sulci(flat, sulci, None, Protocol(()))["sulcus_confidence"] == pytest.approx(0.4)


def test_the_distance_from_a_border_to_its_fundus(flat, line_at):
    labeling = Labeling(("a", "b"), np.where(flat.vertices[:, 0] > 0, 1, 0), np.ones(2))  # the border is at x = 0.5
    protocol = Protocol((Definition("s", borders=((("a",), ("b",)),), through=(), runs="anterior", neighbours=()),))
    assert score_sulci(flat, [line_at("s", 4)], labeling, protocol)["sulcus_label_distance_mm"] == 3.5
