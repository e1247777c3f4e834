"""The ways to named sulci: naming the pieces of fundus, and choosing curves with or without a labelling's help."""

from dataclasses import replace

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.io.brainvisa import read_brainvisa_atlas
from sulcflow.io.fsaverage import read_fsaverage
from sulcflow.io.models import Model
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_nomenclature
from sulcflow.mesh.chains import join
from sulcflow.mesh.shapes import icosphere
from sulcflow.space.fsaverage import FsaverageResampler
from sulcflow.space.grid import LEVEL
from sulcflow.space.registration import Resampler
from sulcflow.sulci.corrections import History
from sulcflow.sulci.curves.candidates import SampleSpace
from sulcflow.sulci.curves.detection import choose_curves, confidence
from sulcflow.sulci.curves.feature_maps import FeatureMaps
from sulcflow.sulci.curves.trimming import trim_to_folds
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.naming import model as naming
from sulcflow.sulci.naming.brainvisa import Placed, look_up_shares
from sulcflow.sulci.naming.callosal_chart import upright_positions
from sulcflow.sulci.naming.decision import Candidates, PieceNames, name_pieces, piece_evidence
from sulcflow.sulci.naming.evidence import Context
from sulcflow.sulci.naming.gathering import gather_sulci
from sulcflow.sulci.naming.prior import place_features
from sulcflow.sulci.naming.sheets import find_sheets
from sulcflow.sulci.naming.together import JoinedScans, ScanEvidence
from sulcflow.sulci.orientation import in_mean_brain, mean_shape, protocol_directions
from sulcflow.sulci.published.detection import detect
from sulcflow.sulci.published.placing import place_curves
from sulcflow.sulci.published.sample_spaces import Candidates as PublishedCandidates
from sulcflow.sulci.tracing import Sulcus, names_of_pieces
from sulcflow.sulci.walls import with_nearest_walls, with_plain_walls, with_walls


def observe_pieces(
    fundi: Fundi,
    resampler: Resampler,
    fsaverage_resampler: FsaverageResampler,
    probabilities: Floats,
    regions: tuple[str, ...],
) -> naming.Observed:
    """What the Destrieux atlas and the (grid points, regions) ``probabilities`` say about each piece of fundus."""
    fsaverage = read_fsaverage(resampler.registration.side)
    destrieux_names = fsaverage.destrieux.names
    posterior = fsaverage.classifier.posterior(fsaverage_resampler.registration, len(destrieux_names))
    in_destrieux = fundi.over_banks @ fsaverage_resampler.mesh_on_grid.matrix(len(posterior)) @ posterior
    in_regions = fundi.over_banks @ resampler.mesh_on_grid.matrix(len(probabilities)) @ probabilities
    context = Context(in_destrieux, destrieux_names, in_regions, regions)
    upright = upright_positions(fsaverage_resampler, fsaverage.target.template)
    return naming.observe(fundi, context, upright, fsaverage_resampler, read_nomenclature())


def place_pieces(fundi: Fundi, fsaverage_resampler: FsaverageResampler, destrieux: Floats) -> Placed:
    """Where each piece lies on the registered surface, and where its sheet lies in the mean brain."""
    side = fsaverage_resampler.registration.side
    template = read_fsaverage(side).target.template
    sphere = icosphere(LEVEL).vertices
    from_grid = fundi.over_fundus @ fsaverage_resampler.mesh_on_grid.matrix(len(sphere))
    features = place_features(from_grid @ mean_shape(template), from_grid @ sphere, destrieux, side)
    sheets = find_sheets(fundi)
    return Placed(features, replace(sheets, points=in_mean_brain(sheets.points, fsaverage_resampler, template)))


def evidence_of_scan(
    observed: naming.Observed, placed: Placed, fsaverage_resampler: FsaverageResampler, model: Model, detection: str
) -> ScanEvidence:
    """What speaks for each name of each piece, and where the pieces' walls lie in the mean brain."""
    side = fsaverage_resampler.registration.side
    candidates = _candidates(side)
    shares = look_up_shares(placed, candidates.atlas, side)
    pieces = piece_evidence(observed, shares, candidates, model.naming, boosted=detection == "boosted")
    sheets = placed.sheets
    on_white = fsaverage_resampler.surface.vertices[sheets.vertices]
    points = in_mean_brain(on_white, fsaverage_resampler, read_fsaverage(side).target.template)
    return ScanEvidence(pieces, points, sheets.pieces, sheets.areas)


def name_folds(
    fundi: Fundi,
    observed: naming.Observed,
    placed: Placed,
    side: str,
    model: Model,
    detection: str,
    together: JoinedScans | None = None,
) -> PieceNames:
    """The default way, which names each piece in both nomenclatures."""
    joint = detection != "independent"
    boosted = detection == "boosted"
    candidates = _candidates(side)
    return name_pieces(
        fundi, observed, placed, candidates, model.naming, joint=joint, boosted=boosted, together=together
    )


def _candidates(side: str) -> Candidates:
    return Candidates(read_nomenclature(), read_brainvisa_nomenclature(), read_brainvisa_atlas(), side)


def plain_sulci(
    fundi: Fundi, names: PieceNames, fsaverage_resampler: FsaverageResampler, to_mean_brain: Floats, model: Model
) -> list[Sulcus]:
    """The 37. A sulcus that is missing gets its usual course, so that the gyri beside it keep a border."""
    sulci = gather_sulci(fundi, names.plain, names.plain_confidence, read_nomenclature(), to_mean_brain)
    for index, sulcus in enumerate(sulci):
        if sulcus.missing:
            course = fsaverage_resampler.grid_on_mesh.nearest[naming.usual_course(model.naming, index)]
            sulci[index] = replace(sulcus, expected=join(fundi.solver, course))
    is_part, _ = _candidates(fsaverage_resampler.registration.side).pairs
    return with_plain_walls(fundi, sulci, names.walls, names.brainvisa, is_part)


def brainvisa_sulci(fundi: Fundi, names: PieceNames, to_mean_brain: Floats) -> list[Sulcus]:
    """The 62, with their walls."""
    entries = read_brainvisa_nomenclature()
    sulci = gather_sulci(fundi, names.brainvisa, names.brainvisa_confidence, entries, to_mean_brain)
    return with_walls(fundi, sulci, names.walls)


def with_corrected_walls(
    fundi: Fundi, plain: list[Sulcus], brainvisa: list[Sulcus], history: History
) -> tuple[list[Sulcus], list[Sulcus]]:
    """The sulci of both nomenclatures after corrections, with the walls of the pieces that they have now."""
    if history.walls is None or history.agreement is None:
        return with_nearest_walls(fundi, plain), []
    names = names_of_pieces(fundi, brainvisa)
    plain = with_plain_walls(fundi, plain, history.walls, names, history.agreement.is_part)
    return plain, with_walls(fundi, brainvisa, history.walls)


def find_curves(
    fundi: Fundi,
    maps: FeatureMaps,
    spaces: list[SampleSpace],
    resampler: Resampler,
    to_mean_brain: Floats,
    model: Model,
    detection: str,
) -> list[Sulcus]:
    """The paper's way: choose a curve for each sulcus in the common space, and trim it to the mesh's folds."""
    choices = choose_curves(maps, spaces, model.sulci, model.protocol, joint=detection != "independent")
    guides = [resampler.grid_on_mesh.nearest[choice.chain] for choice in choices]
    confidences = [confidence(choice, model.sulci) if len(choice.chain) else np.nan for choice in choices]
    directions = protocol_directions(model.protocol, read_nomenclature()) @ to_mean_brain.T
    return with_nearest_walls(fundi, trim_to_folds(fundi, guides, confidences, model.protocol, directions))


def find_published_curves(
    fundi: Fundi, spaces: list[PublishedCandidates], resampler: Resampler, to_mean_brain: Floats, model: Model
) -> list[Sulcus]:
    """Shi et al. (2007) as published. The chosen curves are the main lines, and the paper gives them no confidence."""
    stops = [resampler.grid_on_mesh.nearest[chain] for chain in detect(spaces, model.published, model.protocol)]
    directions = protocol_directions(model.protocol, read_nomenclature()) @ to_mean_brain.T
    return with_nearest_walls(fundi, place_curves(fundi, stops, model.protocol, directions))
