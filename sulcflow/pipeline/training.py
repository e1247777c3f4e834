"""Learn the parts of a model from labelled hemispheres: first the template, then the labelling, then the sulci."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sulcflow.arrays import Floats, Ints
from sulcflow.errors import InputError, about
from sulcflow.io.mesh_formats import SCANNER
from sulcflow.io.protocol import read_nomenclature
from sulcflow.io.surfaces import InputMesh
from sulcflow.io.vertex_data import UNKNOWN, renumber
from sulcflow.mesh.geodesics import FastMarching
from sulcflow.mesh.morphology import single_wall
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.sulci import observe_pieces
from sulcflow.scn.model import LabelModel
from sulcflow.scn.training import train_labeling
from sulcflow.space.description import DEPTH, Description
from sulcflow.space.registration import Registration, Template
from sulcflow.space.template import LabelledHemisphere, labels_on_grid, learn_template
from sulcflow.sulci.curves.detection import SulciModel
from sulcflow.sulci.curves.examples import chain_through, protocol_for_curves
from sulcflow.sulci.curves.feature_maps import compute_feature_maps, curves_on_grid
from sulcflow.sulci.curves.training import train_sulci
from sulcflow.sulci.curves.trimming import trim_to_folds
from sulcflow.sulci.fundi import find_fundi
from sulcflow.sulci.naming.model import NamingModel, train_naming
from sulcflow.sulci.protocol import DIRECTIONS, Protocol
from sulcflow.sulci.published.detection import PublishedModel
from sulcflow.sulci.published.learning import train_published
from sulcflow.sulci.published.sample_spaces import skeletonise

_GROUPS = 4
_LEAST_REGIONS = 3  # with the medial wall; fewer have no junction, and so no network

# The grid points under the user's curves: by the sulcus's name, and then by the hemisphere's place in the cohort.
DrawnCurves = dict[str, dict[int, list[int]]]


class Annotated(NamedTuple):
    """One training hemisphere."""

    mesh: InputMesh
    description: Description
    labels: Ints  # on the input mesh
    names: list[str]  # of those labels
    side: str
    subject: int  # the same number for the hemispheres of one person
    source: str  # the labels' file, for messages


@dataclass(frozen=True, eq=False)
class Cohort:
    """The training labels in the common space."""

    regions: tuple[str, ...]
    labels: Ints  # (hemispheres, grid points)
    subjects: Ints  # (hemispheres,)

    @property
    def groups(self) -> Ints:
        """Parts of a model learn from results on one group that were made without it."""
        return self.subjects % _GROUPS


def learn_common_space(
    hemispheres: Sequence[Annotated], unlabelled: Sequence[Description], warn: Callable[[str], None]
) -> tuple[Template, list[Registration], Cohort]:
    """The template, each hemisphere's registration to the template of the other subjects, and their labels there."""
    regions = (UNKNOWN, *sorted({name for hemisphere in hemispheres for name in hemisphere.names[1:]}))
    _, subjects = np.unique([hemisphere.subject for hemisphere in hemispheres], return_inverse=True)
    examples = []
    for hemisphere, subject in zip(hemispheres, subjects, strict=True):
        _require_most_regions(hemisphere, regions)
        labels = renumber(hemisphere.labels[hemisphere.mesh.to_input], hemisphere.names, regions)
        examples.append(
            LabelledHemisphere(hemisphere.mesh.surface, hemisphere.description, labels, hemisphere.side, subject)
        )

    template, registrations = learn_template(examples, unlabelled)
    for hemisphere, registration in zip(hemispheres, registrations, strict=True):
        with about(hemisphere.source):
            registration.require_side(hemisphere.side, may_be_left_handed=hemisphere.mesh.frame != SCANNER)
        if not registration.fits_well:
            # The model keeps its warnings, and should not tell where the user's data lie.
            last_folders = "/".join(hemisphere.source.split("/")[-3:])
            warn(f"{last_folders} belongs to a shape that is unlike the others.")
    return template, registrations, Cohort(regions, labels_on_grid(examples, registrations), subjects)


def _require_most_regions(hemisphere: Annotated, regions: Sequence[str]) -> None:
    if len(hemisphere.names) <= len(regions) / 2 or len(hemisphere.names) < _LEAST_REGIONS:
        raise InputError(
            f"{hemisphere.source}: it has {len(hemisphere.names) - 1} of the {len(regions) - 1} regions. "
            "Give at least two regions, under the same names in all hemispheres."
        )


def learn_labeling(cohort: Cohort, registrations: Sequence[Registration]) -> tuple[LabelModel, Floats]:
    """The model of Yang et al. (2012) with its atlases, and each hemisphere's probabilities without its own labels."""
    return train_labeling(registrations, cohort.labels, cohort.regions, cohort.subjects, cohort.groups)


def drawn_curves_on_grid(hemispheres: Iterable[tuple[Analysis, Sequence[tuple[str, Ints]]]]) -> DrawnCurves:
    """From each hemisphere's analysis, and the name and the vertices of each of its curves."""
    drawn: DrawnCurves = defaultdict(dict)
    for index, (analysis, lines) in enumerate(hemispheres):
        on_grid = analysis.resampler.mesh_on_grid.nearest
        for name, vertices in lines:
            if len(vertices):
                drawn[name].setdefault(index, []).extend(on_grid[vertices].tolist())
    return dict(drawn)


def checked_protocol(protocol: Protocol, cohort: Cohort, drawn: DrawnCurves, warn: Callable[[str], None]) -> Protocol:
    """The user's own protocol, which decides what is learned."""
    protocol.require_regions(cohort.regions)
    for name in drawn:
        if name not in protocol.names:
            warn(f"The curves named {name} are not in the protocol, and were left out.")
    return protocol


def adapted_protocol(
    default: Protocol,
    cohort: Cohort,
    registrations: Sequence[Registration],
    drawn: DrawnCurves,
    warn: Callable[[str], None],
) -> Protocol | None:
    """The default protocol gives way to the user's curves. Without any, it needs the DKT31 labels."""
    if drawn:
        points = {
            name: [registrations[index].surface.vertices[chain] for index, chain in chains.items()]
            for name, chains in drawn.items()
        }
        return protocol_for_curves(points, default, cohort.regions)
    if has_regions_of(default, cohort):
        return default
    warn("The labels are not DKT31, so this model knows no sulci. Pass --protocol or --curves to add them.")
    return None


def has_regions_of(protocol: Protocol, cohort: Cohort) -> bool:
    return all(sulcus.regions <= set(cohort.regions) for sulcus in protocol.sulci)


def learn_curves(
    protocol: Protocol, cohort: Cohort, registrations: Sequence[Registration], unseen: Floats, drawn: DrawnCurves
) -> SulciModel:
    """The model of Shi et al. (2007). A sulcus that the user has not drawn is derived from the labels.

    ``unseen`` (hemispheres, grid points, regions) holds the probabilities that were made without each one's labels.
    """
    all_maps = []
    all_curves = []
    for index, registration in enumerate(registrations):
        all_maps.append(compute_feature_maps(registration, unseen[index].astype(float), cohort.regions, protocol))
        all_curves.append(_true_curves(protocol, cohort, registration, index, drawn))
    return train_sulci(all_maps, all_curves, cohort.groups, protocol)


def learn_as_published(
    protocol: Protocol, cohort: Cohort, registrations: Sequence[Registration], drawn: DrawnCurves
) -> PublishedModel:
    """The same by the paper's own steps. The labels only say where the true curves run."""
    directions = np.array([DIRECTIONS[sulcus.runs] for sulcus in protocol.sulci])
    is_drawn = [name in drawn for name in protocol.names]
    all_curves = []
    for index, registration in enumerate(registrations):
        curves = _true_curves(protocol, cohort, registration, index, drawn)
        # The paper's curves were traced along the fundi. A border runs on over the crown, where no candidate can end.
        depth = registration.features[:, DEPTH].astype(float)
        fundi = find_fundi(FastMarching(registration.surface), depth, cohort.labels[index] > 0)
        traced = trim_to_folds(fundi, curves, [np.nan] * len(curves), protocol, directions)
        all_curves.append([curves[k] if is_drawn[k] else traced[k].vertices for k in range(len(curves))])
    return train_published(list(map(skeletonise, registrations)), all_curves, protocol)


def _true_curves(
    protocol: Protocol, cohort: Cohort, registration: Registration, index: int, drawn: DrawnCurves
) -> list[Ints]:
    """Of the hemisphere at that place in the cohort, as chains on the grid."""
    solver = FastMarching(registration.surface)
    curves = curves_on_grid(solver, registration, cohort.labels[index], cohort.regions, protocol)
    for place, sulcus in enumerate(protocol.sulci):
        if sulcus.name in drawn:
            points = np.array(drawn[sulcus.name].get(index, []), dtype=int)
            curves[place] = chain_through(solver, points, sulcus.runs)
    return curves


def learn_naming(analyses: Iterable[Analysis], cohort: Cohort, unseen: Floats) -> NamingModel:
    """The potentials by which pieces are named. Each analysis knows its registration to the new template."""
    examples = []
    for index, analysis in enumerate(analyses):
        is_labelled = cohort.labels[index][analysis.resampler.mesh_on_grid.nearest] > 0
        analysis.seed(cortex=single_wall(analysis.surface, is_labelled))
        probabilities = unseen[index].astype(float)
        examples.append(
            observe_pieces(
                analysis.fundi, analysis.resampler, analysis.fsaverage_resampler, probabilities, cohort.regions
            )
        )
    return train_naming(examples, [sulcus.name for sulcus in read_nomenclature()])
