"""One hemisphere's analysis: a property for each product, in the order of the data.

A product is computed when it is first asked for, and then kept. Shapes use ``n`` for the vertices of the clean mesh,
``g`` for the points of the grid and ``r`` for the model's regions. An error inside ``with self.inputs.about(name)``
names the file of that input. The tables that are made from these products are in ``sulcflow.pipeline.tables``.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.errors import InputError
from sulcflow.gyri import Gyrus, Parcellation, Projector, VoxelSulcus
from sulcflow.gyri.ribbon import RibbonAssignment, assign_ribbon
from sulcflow.inputs.atlas_entries import atlas_name, displaces_brainvisa
from sulcflow.inputs.hemisphere import Inputs
from sulcflow.io.fsaverage import CarriedAtlas, FsaverageSide, read_fsaverage
from sulcflow.io.models import Model
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.volumes import Grid
from sulcflow.measures.anatomy import Anatomy
from sulcflow.measures.pits import Pits
from sulcflow.mesh import FastMarching, Surface, inflate, level_set_curvature, mean_curvature, sulcal_depth
from sulcflow.mesh.curvature import require_folds
from sulcflow.parameters import CURVE_DETECTIONS, DEFAULTS, Parameters
from sulcflow.pipeline.atlases import carry_atlas
from sulcflow.pipeline.cortex import cortex_by_thickness, with_single_wall
from sulcflow.pipeline.gyri import LabelVolume, gyri_between, lines_of_sheets, lines_on_mesh
from sulcflow.pipeline.misfit import Misfit, find_misfit, fit_warnings
from sulcflow.pipeline.plan import Plan
from sulcflow.pipeline.precision import half_precision, single_precision, with_rounded_maps, with_rounded_points
from sulcflow.pipeline.sheets import SheetsOnGrid, as_voxel_sulci, names_by_walls, sheets_on_grid
from sulcflow.pipeline.sulci import (
    brainvisa_sulci,
    evidence_of_scan,
    find_curves,
    find_published_curves,
    name_folds,
    observe_pieces,
    place_pieces,
    plain_sulci,
    with_corrected_walls,
)
from sulcflow.scn.labeling import Labeling, bound_by_cortex, label_mesh
from sulcflow.scn.variants import fit_as_published, fit_to_probabilities, region_probabilities
from sulcflow.skeleton import Skeleton, segment_folds
from sulcflow.skeleton.branches import split_into_branches
from sulcflow.skeleton.features import fold_feature, overlay_feature
from sulcflow.skeleton.flux import thin_region
from sulcflow.skeleton.pruning import prune
from sulcflow.space.description import Description, describe
from sulcflow.space.fsaverage import FsaverageResampler, register_to_fsaverage
from sulcflow.space.registration import Registration, Resampler, register_to_template
from sulcflow.sulci.agreement import relate
from sulcflow.sulci.corrections import Corrections, History, correct_sulci
from sulcflow.sulci.curves.candidates import SampleSpace, sample_spaces
from sulcflow.sulci.curves.feature_maps import FeatureMaps, compute_feature_maps
from sulcflow.sulci.drawn import drawn_sulci, lies_on_a_gyrus
from sulcflow.sulci.fundi import Fundi, find_fundi
from sulcflow.sulci.naming.brainvisa import Placed
from sulcflow.sulci.naming.decision import PieceNames
from sulcflow.sulci.naming.model import Observed
from sulcflow.sulci.naming.together import JoinedScans, ScanEvidence, join_scans
from sulcflow.sulci.orientation import direction_of, to_mean_brain
from sulcflow.sulci.published.detection import all_sample_spaces
from sulcflow.sulci.published.sample_spaces import Candidates, skeletonise
from sulcflow.sulci.tracing import ABSENT, Sulcus, names_of_pieces


class Analysis:
    """Everything that can be computed from one hemisphere's inputs.

    Parameters
    ----------
    inputs : Inputs
    parameters : Parameters
    model : Model, optional
        By default the shipped one.
    plan : Plan, optional
        By default everything.
    warn : callable
        Takes each warning for the user, when the product that it concerns is computed.
    """

    def __init__(
        self,
        inputs: Inputs,
        parameters: Parameters = DEFAULTS,
        model: Model | None = None,
        plan: Plan | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.inputs = inputs
        self.parameters = parameters
        self.model = model or Model()
        self.plan = plan or Plan()
        self.warn = warn
        self._networks: dict[str, tuple[Floats, Floats]] = {}
        self._piece_names: dict[str, PieceNames] = {}

    def seed(self, **products: Any) -> "Analysis":
        """Take products that are known already, by their names. They are then not computed. None stands for unknown."""
        for name, product in products.items():
            if not isinstance(getattr(Analysis, name, None), cached_property):
                raise TypeError(f"an analysis has no product named {name}")
            if product is not None:
                setattr(self, name, product)
        return self

    def is_known(self, name: str) -> bool:
        """Whether a product has been computed or seeded."""
        return name in vars(self)

    # The mesh

    @cached_property
    def mesh(self) -> InputMesh:
        """The clean mesh, and what ties it to the input."""
        mesh = self.inputs.mesh
        # Without a source, the mesh comes from an earlier step, which has checked it and given its warnings.
        if self.inputs.sources.white is None:
            return mesh
        with self.inputs.about("white"):
            require_folds(mesh.surface)
        for note in mesh.notes:
            self.warn(note)
        return mesh

    @property
    def surface(self) -> Surface:
        return self.mesh.surface

    @cached_property
    def solver(self) -> FastMarching:
        """Measures distances along the surface."""
        return FastMarching(self.surface)

    @cached_property
    def curvature(self) -> Floats:
        """(n,) in 1/mm."""
        method = level_set_curvature if self.parameters.curvature_method == "levelset" else mean_curvature
        return single_precision(method(self.surface, scale_mm=self.parameters.curvature_scale_mm))

    @cached_property
    def depth(self) -> Floats:
        """(n,) in mm."""
        return single_precision(sulcal_depth(self.surface))

    @cached_property
    def inflated(self) -> Floats:
        """(n, 3) the vertices of the inflated surface, in mm."""
        return single_precision(inflate(self.surface).vertices)

    # The common space

    @cached_property
    def description(self) -> Description:
        """The map onto the sphere. A mesh that is no sphere is refused here."""
        surface = self.surface
        with self.inputs.about("white"):
            return describe(surface)

    @cached_property
    def can_be_described(self) -> bool:
        try:
            return self.description is not None
        except InputError:
            return False

    @cached_property
    def is_described(self) -> bool:
        """False only where the plan lets a mesh that is no sphere go without the common space."""
        return not self.plan.is_space_optional or self.can_be_described

    @property
    def has_common_space(self) -> bool:
        return self.plan.common_space and self.is_described

    @cached_property
    def registration(self) -> Registration:
        """To the model's template. It also finds the pose and the side."""
        stated = self.inputs.stated_side
        registration = register_to_template(self.description, self.model.template, side=stated)
        # Surfaces from a label volume are in scanner RAS, and their commands do not take --mirrored.
        registration.require_side(stated, may_be_left_handed=not self.inputs.is_in_scanner)
        for message in fit_warnings(registration, stated):
            self.warn(message)
        return registration

    @property
    def fits_badly(self) -> bool:
        """Whether the shape is known to be unlike the template."""
        return self.has_common_space and not self.registration.fits_well

    @property
    def side(self) -> str | None:
        """The side that is stated, or else the one that a well-fitting shape shows."""
        if self.inputs.stated_side:
            return self.inputs.stated_side
        if self.has_common_space and self.registration.fits_well:
            return self.registration.side
        return None

    @property
    def pose(self) -> Floats:
        """(3, 3) from the mesh's axes to those of a left hemisphere in RAS."""
        return self.registration.pose(self.description)

    @cached_property
    def resampler(self) -> Resampler:
        """Between the mesh and the common space."""
        return Resampler(self.surface, self.description.sphere, self.registration)

    @cached_property
    def fsaverage_registration(self) -> Registration:
        template = read_fsaverage(self.registration.side).target
        return register_to_fsaverage(self.description, self.registration.signs, template)

    @property
    def fsaverage(self) -> FsaverageSide:
        """fsaverage's template and atlases, for the side that the shape shows."""
        return read_fsaverage(self.fsaverage_registration.side)

    @cached_property
    def fsaverage_resampler(self) -> FsaverageResampler:
        """Between the mesh and fsaverage."""
        places = self.fsaverage.target.places
        return FsaverageResampler(self.surface, self.description.sphere, self.fsaverage_registration, places)

    # The regions (Yang et al. 2012), and the medial wall, which they help to find.
    # The model labels all vertices (`unbounded_labeling`). That and the thickness give the `cortex`, to which the
    # labels are fitted (`default_labeling`). The user gets `labeling`, which is the same unless they chose a variant.

    @property
    def has_regions(self) -> bool:
        return self.plan.regions and self.is_described

    @cached_property
    def probabilities(self) -> Floats:
        """(g, r) the probability of each region, by the default variant."""
        return half_precision(region_probabilities(self.registration, self.model.labeling, DEFAULTS.labeling))

    def probabilities_by(self, variant: str) -> Floats:
        """(g, r) the same by any value of ``--labeling``."""
        if variant in (DEFAULTS.labeling, "refined"):  # the two differ only in the curve network, which comes later
            return self.probabilities
        if variant == "published":
            return self.network_by(variant)[1]
        return half_precision(region_probabilities(self.registration, self.model.labeling, variant))

    def network_by(self, variant: str) -> tuple[Floats, Floats]:
        """The curve network's landmarks and its regions' shares: as published, or else fitted to the probabilities."""
        if variant not in self._networks:
            if variant == "published":
                landmarks, shares = fit_as_published(self.registration, self.model.labeling)
            else:
                landmarks, shares = fit_to_probabilities(self.registration, self.model.labeling, self.probabilities)
            self._networks[variant] = single_precision(landmarks), half_precision(shares)
        return self._networks[variant]

    @cached_property
    def landmarks(self) -> Floats:
        """(landmarks, 3) the curve network that the user gets, on the grid's unit sphere."""
        return self.network_by(self.parameters.labeling)[0]

    @cached_property
    def network_regions(self) -> Floats:
        """(g, r) the share that each of the regions between the default network's curves has of each point."""
        return self.network_by(DEFAULTS.labeling)[1]

    def label_regions(self, shares: Floats) -> Labeling:
        """Connected regions on the mesh, from (g, r) shares or probabilities."""
        return label_mesh(self.resampler, self.solver, shares, self.probabilities, self.model.labeling.regions)

    @cached_property
    def unbounded_labeling(self) -> Labeling:
        """The default labelling, with the medial wall where the model has it."""
        return self.label_regions(self.network_regions)

    @cached_property
    def cortex(self) -> Mask:
        """(n,) the subject's own label, or else the vertices that have a thickness and a region."""
        if self.parameters.medial_wall == "include":
            return np.ones(self.surface.n_vertices, dtype=bool)
        if self.inputs.cortex_label is not None:
            return self.inputs.cortex_label
        cortex = cortex_by_thickness(self.surface, self.inputs.thickness, self.inputs.pial)
        # recon-all also gives a thickness to parts of the hippocampus and the amygdala, which its label leaves out.
        if self.has_regions and self.registration.fits_well:
            cortex &= self.unbounded_labeling.labels > 0
        return with_single_wall(self.surface, cortex, self.warn)

    @cached_property
    def default_labeling(self) -> Labeling:
        """It fills the cortex exactly, unless no medial wall is known. The gyri always follow this one."""
        labeling = self.unbounded_labeling
        return replace(labeling, labels=bound_by_cortex(self.solver, labeling.labels, self.cortex))

    def bound_like_default(self, labeling: Labeling) -> Labeling:
        """Another labelling, made to fill just what the default one fills."""
        return replace(labeling, labels=bound_by_cortex(self.solver, labeling.labels, self.default_labeling.labels > 0))

    def labeling_by(self, variant: str) -> Labeling:
        """The regions by any value of ``--labeling``."""
        if variant == DEFAULTS.labeling:
            return self.default_labeling
        return self.bound_like_default(self.label_regions(self.probabilities_by(variant)))

    @cached_property
    def labeling(self) -> Labeling:
        """The regions that the user gets."""
        return self.labeling_by(self.parameters.labeling) if self.plan.scn else self.default_labeling

    # The skeletons (Shi et al. 2008)

    @cached_property
    def sulcal_region(self) -> Mask:
        """(n,) by a graph cut."""
        if self.inputs.overlay is None:
            feature = fold_feature(self.surface, self.curvature, self.depth, feature=self.parameters.feature)
        else:
            with self.inputs.about("overlay"):
                feature, was_negated = overlay_feature(self.surface, self.inputs.overlay, self.curvature)
            if was_negated:
                self.warn("The overlay is high in the sulci, so it was negated.")
        return segment_folds(self.surface, feature, smoothness_mm=self.parameters.smoothness_mm, cortex=self.cortex)

    @cached_property
    def thinned_sulcal_region(self) -> Mask:
        """(n,) the sulcal skeleton before it is pruned."""
        return self._thin(self.sulcal_region, guide=self.curvature)

    @cached_property
    def thinned_gyral_region(self) -> Mask:
        """(n,) the gyral skeleton before it is pruned."""
        return self._thin(self.cortex & ~self.sulcal_region, guide=-self.curvature)

    def _thin(self, region: Mask, guide: Floats) -> Mask:
        percentile = self.parameters.flux_percentile
        return thin_region(
            self.solver, region, guide=guide, flux_percentile=percentile, guidance=self.parameters.guidance
        )

    def pruned(self, thinned: Mask) -> Skeleton:
        """A thinned region as branches, without the short ones at its ends."""
        skeleton = split_into_branches(self.surface, thinned)
        return prune(self.surface, skeleton, min_branch_mm=self.parameters.min_branch_mm)

    @cached_property
    def sulcal_skeleton(self) -> Skeleton:
        return self.pruned(self.thinned_sulcal_region)

    @cached_property
    def gyral_skeleton(self) -> Skeleton:
        return self.pruned(self.thinned_gyral_region)

    # The named sulci (Shi et al. 2007)

    @cached_property
    def fundi(self) -> Fundi:
        """The pieces that get names. Their skeleton has fixed settings, so the skeleton's flags change no sulcus."""
        return find_fundi(self.solver, self.depth, self.cortex)

    @cached_property
    def observed_pieces(self) -> Observed:
        """What speaks for each plain name of each piece."""
        regions = self.model.labeling.regions
        return observe_pieces(self.fundi, self.resampler, self.fsaverage_resampler, self.probabilities, regions)

    @cached_property
    def placed_pieces(self) -> Placed:
        """Where each piece and its sheet lie, for BrainVISA's atlas."""
        return place_pieces(self.fundi, self.fsaverage_resampler, self.observed_pieces.destrieux)

    @cached_property
    def scan_evidence(self) -> ScanEvidence:
        """What this scan tells the person's other scans about the names of its folds."""
        detection = self.parameters.detection
        return evidence_of_scan(
            self.observed_pieces, self.placed_pieces, self.fsaverage_resampler, self.model, detection
        )

    @cached_property
    def other_scans(self) -> list[ScanEvidence]:
        """That of the other scans of this hemisphere, in any order. There are none unless they are seeded."""
        return []

    @cached_property
    def joined_scans(self) -> JoinedScans | None:
        """The pieces of all those scans as one graph. None for a scan that is named alone."""
        if not self.other_scans:
            return None
        joined = join_scans(self.scan_evidence, self.other_scans)
        if joined.n_unlike:
            self.warn(
                f"The folds of {joined.n_unlike} of this person's other scans do not match those of this one, and had "
                "no say in its names. Check that the scans are of one person, and check their surfaces."
            )
        return joined

    @cached_property
    def feature_maps(self) -> FeatureMaps:
        """The maps from which the paper's candidate curves take their features."""
        return compute_feature_maps(
            self.registration, self.probabilities, self.model.labeling.regions, self.model.protocol
        )

    @cached_property
    def sample_spaces(self) -> list[SampleSpace]:
        """The paper's candidate curves, for each sulcus of the protocol."""
        learned = self.model.sulci
        return sample_spaces(self.feature_maps, learned.locations, learned.starts, learned.ends)

    @cached_property
    def published_sample_spaces(self) -> list[Candidates]:
        """The same as published, for which nothing of the labelling is asked."""
        learned = self.model.published
        return all_sample_spaces(skeletonise(self.registration), learned.starts, learned.ends)

    @cached_property
    def to_mean_brain(self) -> Floats:
        """(3, 3) relates the mesh's axes to those of fsaverage's template, which is the same for every model."""
        return to_mean_brain(self.fsaverage_resampler, self.fsaverage.target.template)

    def piece_names_by(self, detection: str) -> PieceNames:
        """The names in both nomenclatures, by any value of ``--detection`` that names folds."""
        if detection not in self._piece_names:
            side = self.fsaverage_registration.side
            names = name_folds(
                self.fundi, self.observed_pieces, self.placed_pieces, side, self.model, detection, self.joined_scans
            )
            self._piece_names[detection] = names
        return self._piece_names[detection]

    def sulci_by(self, detection: str) -> list[Sulcus]:
        """The sulci by any value of ``--detection``, before corrections."""
        if detection == "published":
            spaces = self.published_sample_spaces
            sulci = find_published_curves(self.fundi, spaces, self.resampler, self.to_mean_brain, self.model)
        elif self.model.names_folds and detection not in CURVE_DETECTIONS:
            names = self.piece_names_by(detection)
            sulci = plain_sulci(self.fundi, names, self.fsaverage_resampler, self.to_mean_brain, self.model)
        else:
            sulci = find_curves(
                self.fundi,
                self.feature_maps,
                self.sample_spaces,
                self.resampler,
                self.to_mean_brain,
                self.model,
                detection,
            )
        return self._as_stored(sulci)

    def brainvisa_sulci_by(self, detection: str) -> list[Sulcus]:
        """The same under BrainVISA's names, which the paper's curves do not have."""
        return self._as_stored(brainvisa_sulci(self.fundi, self.piece_names_by(detection), self.to_mean_brain))

    def _as_stored(self, sulci: list[Sulcus]) -> list[Sulcus]:
        if not self.registration.fits_well:  # the confidence holds for sound brains, and can stay high here
            sulci = [replace(sulcus, confidence=np.nan) for sulcus in sulci]
        return list(map(with_rounded_points, sulci))

    @cached_property
    def detected_sulci(self) -> list[Sulcus]:
        return self.sulci_by(self.parameters.detection)

    @property
    def has_brainvisa_names(self) -> bool:
        """The paper's curves know only the sulci of their protocol."""
        return self.model.names_folds and self.parameters.detection not in CURVE_DETECTIONS

    @cached_property
    def detected_brainvisa_sulci(self) -> list[Sulcus]:
        """All 62 before corrections, or none at all unless the analysis ``has_brainvisa_names``."""
        return self.brainvisa_sulci_by(self.parameters.detection) if self.has_brainvisa_names else []

    @cached_property
    def detection_history(self) -> History:
        """What a table of corrections refers to."""
        definitions = read_nomenclature() if self.model.names_folds else self.model.protocol.sulci
        directions = {sulcus.name: direction_of(sulcus.runs, self.pose) for sulcus in definitions}
        history = History(names_of_pieces(self.fundi, self.detected_sulci), stated_directions=directions)
        if not self.detected_brainvisa_sulci:
            return history
        names = self.piece_names_by(self.parameters.detection)
        posterior = names.brainvisa_posterior
        return history._replace(
            detected_brainvisa=names_of_pieces(self.fundi, self.detected_brainvisa_sulci),
            agreement=relate(read_nomenclature(), read_brainvisa_nomenclature(), posterior, self.registration.side),
            walls=names.walls,
        )

    @cached_property
    def corrections(self) -> Corrections | None:
        if self.inputs.sources.corrections is None:
            return None
        sulci = [*self.detected_sulci, *self.detected_brainvisa_sulci]
        return self.inputs.corrections([sulcus.name for sulcus in sulci])

    @cached_property
    def history(self) -> History:
        """With the corrections that were applied, so that the report's next table of corrections can hold them."""
        if self.corrections is None:
            return self.detection_history
        return self.detection_history._replace(applied=self.corrections.rows())

    def _corrected(self, corrections: Corrections) -> list[Sulcus]:
        fundi = with_rounded_maps(self.fundi)  # the step that corrects reads them from the cache
        detected = [*self.detected_sulci, *self.detected_brainvisa_sulci]
        history = self.history
        with self.inputs.about("corrections"):
            sulci = correct_sulci(fundi, detected, corrections, history.stated_directions, self.warn, history.agreement)
        return list(map(with_rounded_points, sulci))

    @cached_property
    def _both_sulci(self) -> tuple[list[Sulcus], list[Sulcus]]:
        """The plain sulci and those of BrainVISA. They are corrected together, so that they go on agreeing."""
        if self.corrections is None:
            return self.detected_sulci, self.detected_brainvisa_sulci
        corrected = self._corrected(self.corrections)
        n_plain = len(self.detected_sulci)
        return with_corrected_walls(self.fundi, corrected[:n_plain], corrected[n_plain:], self.history)

    @cached_property
    def sulci(self) -> list[Sulcus]:
        """The sulci that the user gets: all that the model knows, as corrected. One that was not found says why."""
        sulci, _ = self._both_sulci
        for sulcus in sulci:
            if sulcus.missing not in ("", ABSENT):
                self.warn(f"The sulcus {sulcus.name} is missing: {sulcus.missing}.")
        return sulci

    @property
    def planned_sulci(self) -> list[Sulcus]:
        """None at all, if the plan leaves them out."""
        return self.sulci if self.plan.sulci else []

    @cached_property
    def brainvisa_sulci(self) -> list[Sulcus]:
        """All 62 as corrected, or none at all. A missing one gives no warning, since the plain sulci give theirs."""
        _, sulci = self._both_sulci
        return sulci

    @property
    def planned_brainvisa_sulci(self) -> list[Sulcus]:
        """None at all, if the plan leaves them out."""
        return self.brainvisa_sulci if self.plan.sulci and self.plan.brainvisa else []

    @cached_property
    def own_sulci(self) -> dict[str, list[Sulcus]]:
        """For each table of ``--own-sulci``, the sulci that the user drew."""
        for table, labels in self.inputs.own_sulci.items():
            if on_gyri := [name for name, label in labels.items() if lies_on_a_gyrus(self.fundi, label)]:
                self.warn(
                    f"In the table {table}, the labels {', '.join(on_gyri)} lie mostly on gyri, so their numbers are "
                    "those of the folds that they touch. Check that they mark sulci."
                )
        return {name: drawn_sulci(self.fundi, labels) for name, labels in self.inputs.own_sulci.items()}

    # The named sheets (Reniers et al.)

    def _ribbon(self) -> tuple[Mask, Grid]:
        """This side's grey matter."""
        side = self.side
        if side is None:
            with self.inputs.about("ribbon"):
                raise InputError("it holds both hemispheres, and this one's side is unknown. State it.")
        return self.inputs.grey_matter(side)

    @cached_property
    def sheets(self) -> SheetsOnGrid:
        """The k voxels of the sheets in all folds, before they have names."""
        ribbon = self._ribbon()[1] if self.inputs.has_ribbon else None
        sheets = sheets_on_grid(self.mesh, ribbon, self.parameters.sheet_tau_mm)
        if len(sheets.sheets.points) == 0:
            self.warn("No fold has a sheet at this scale. Lower --sheet-tau-mm.")
        return sheets

    @property
    def sheet_sulci(self) -> list[Sulcus]:
        """Those whose names the sheets take: BrainVISA's, or the plain ones in a run without those."""
        return self.planned_brainvisa_sulci or self.sulci

    @cached_property
    def sheet_names(self) -> Ints:
        """(k,) the place in ``sheet_sulci`` of each voxel's sulcus, counted from 1, or 0."""
        return names_by_walls(self.sheets.sheets, self.sheet_sulci, self.depth, self.cortex)

    def voxel_sulci(self, sulci: list[Sulcus]) -> dict[str, VoxelSulcus]:
        """The sheet and the bottom voxels of each sulcus of one nomenclature."""
        sheets = self.sheets.sheets
        return as_voxel_sulci(sheets, names_by_walls(sheets, sulci, self.depth, self.cortex), sulci)

    # The gyri (Cachia et al. 2003)

    @cached_property
    def projector(self) -> Projector:
        return Projector(
            self.solver,
            projection=self.parameters.projection,
            curvature_weight_mm2=self.parameters.curvature_weight_mm2,
            depth_weight=self.parameters.depth_weight,
        )

    @cached_property
    def users_lines(self) -> list[Sulcus] | None:
        """The sulci of ``--sulci-from`` as vertices. One name may have several lines."""
        if not self.inputs.users_sulci:
            return None
        return [line for sulci in self.inputs.users_sulci for line in lines_on_mesh(sulci, self.projector)]

    @cached_property
    def gyrus_definitions(self) -> list[Gyrus]:
        """They may use the names of both nomenclatures."""
        known = self.users_lines or [*self.sulci, *self.brainvisa_sulci]
        return self.inputs.gyrus_definitions(dict.fromkeys(line.name for line in known))

    @cached_property
    def lines_between_gyri(self) -> list[Sulcus]:
        """The user's, or else those of the sulci that the definitions name. One name may have several lines."""
        if self.users_lines is not None:
            return self.users_lines
        named = {name for gyrus in self.gyrus_definitions for name in gyrus.sulci}
        limits = [sulcus for sulcus in (*self.sulci, *self.brainvisa_sulci) if sulcus.name in named]
        if self.parameters.gyral_limits == "lines":
            return limits
        voxels = self.voxel_sulci(self.sulci) | self.voxel_sulci(self.brainvisa_sulci)
        return lines_of_sheets(limits, voxels, self.projector)

    @cached_property
    def gyri(self) -> Parcellation:
        """Where no sulcus bounds a gyrus, its regions do. Between the user's own sulci, they play no part."""
        is_guided = self.users_lines is None and self.parameters.gyral_seeds == "guided" and self.has_regions
        labeling = self.default_labeling if is_guided else None
        lines = self.lines_between_gyri
        definitions = self.gyrus_definitions
        cortex = self.cortex
        with self.inputs.about("gyri"):
            return gyri_between(self.solver, lines, definitions, cortex, labeling, self.warn)

    @cached_property
    def ribbon_assignment(self) -> RibbonAssignment:
        """The vertex that each voxel of the grey matter belongs to."""
        grey, grid = self._ribbon()
        return assign_ribbon(self.surface, grey, grid.to_mesh(self.mesh.to_scanner), grid.affine)

    @cached_property
    def gyri_in_ribbon(self) -> LabelVolume | None:
        if not self.inputs.has_ribbon:
            return None
        return LabelVolume(
            self.ribbon_assignment.volume(self.gyri.labels), single_precision(self.ribbon_assignment.affine)
        )

    # Atlases, and what the measures need

    @cached_property
    def atlases(self) -> list[CarriedAtlas]:
        """Each atlas of ``--atlas`` on the mesh."""
        if not self.inputs.sources.atlases:
            return []
        if displaces_brainvisa(map(atlas_name, self.inputs.sources.atlases)):
            self.warn(
                "Your atlas brainvisa has the name of BrainVISA's 62 sulci, so those get no files. To have both, give "
                "the atlas under another name, and remove its earlier results with --drop-atlas."
            )
        return [
            carry_atlas(given, self.fsaverage_resampler, self.solver, self.cortex, self.warn)
            for given in self.inputs.atlases(self.fsaverage_registration.side)
        ]

    @cached_property
    def misfit(self) -> Misfit:
        """Where the cortex is unlike that of any sound brain."""
        return find_misfit(self.fsaverage_resampler, self.fsaverage, self.cortex)

    @cached_property
    def failed_cortex(self) -> Mask:
        """(n,) the vertices whose measures are withheld for that reason."""
        if not self.plan.fsaverage:
            return np.zeros(self.surface.n_vertices, dtype=bool)
        return self.misfit.is_failed

    @cached_property
    def anatomy(self) -> Anatomy:
        """The maps from which ``sulcflow.pipeline.tables`` takes the measures."""
        return Anatomy(
            self.surface,
            curvature=self.curvature,
            depth=self.depth,
            cortex=self.cortex,
            sulcal=self.sulcal_region,
            sulcal_skeleton=self.sulcal_skeleton,
            gyral_skeleton=self.gyral_skeleton,
            pial=self.inputs.pial,
            given_thickness=self.inputs.thickness,
        )

    @cached_property
    def pits(self) -> Pits:
        """The figures show those that the tables count."""
        return self.anatomy.pits
