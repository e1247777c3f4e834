"""A surface in, and labels and sulci out, as objects. For tables and everything else there is ``sulcflow.analyse``."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from sulcflow.arrays import Floats, Ints, Mask
from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.io.mesh_formats import WORLD
from sulcflow.io.models import Model
from sulcflow.io.surfaces import InputMesh
from sulcflow.mesh import Surface
from sulcflow.mesh.numbering import canonical
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.pipeline.analysis import Analysis
from sulcflow.scn.labeling import Labeling
from sulcflow.space.description import Description
from sulcflow.space.registration import Registration, Resampler
from sulcflow.sulci.tracing import Sulcus


@dataclass(frozen=True, eq=False)
class Registered:
    """A hemisphere in a model's common space, from ``register``. Check ``fits_well`` before you trust what it gives.

    Examples
    --------
    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> from sulcflow.hemisphere import register
    >>> from sulcflow.io.surfaces import read_surface
    >>> hemisphere = register(read_surface(fetch_surf_fsaverage()["white_left"]).surface)
    >>> hemisphere.fits_well, hemisphere.sulci()[0].name
    (True, 'central')
    """

    link: Resampler
    model: Model
    # What is known already, and need not be computed again.
    estimate: Floats | None = None  # the regions' probabilities
    description: Description | None = None
    on_fsaverage: Registration | None = None
    known_cortex: Mask | None = None
    known_depth: Floats | None = None
    order: Ints | None = None  # the caller's number of each vertex of `link`

    @property
    def side(self) -> str:
        """L or R, as the shape shows."""
        return self.link.registration.side

    @property
    def fits_well(self) -> bool:
        """Whether the shape is like the template's."""
        return self.link.registration.fits_well

    def label(self, *, labeling: str = DEFAULTS.labeling) -> Labeling:
        """Label the model's regions.

        Parameters
        ----------
        labeling : {"learned", "refined", "fusion", "vote", "network", "paper", "published"}

        Returns
        -------
        Labeling
        """
        with threadpool_limits(1):
            regions = self.analysis.labeling_by(labeling)
        return regions if self.order is None else replace(regions, labels=regions.labels[np.argsort(self.order)])

    def sulci(self, *, detection: str = DEFAULTS.detection) -> list[Sulcus]:
        """Name the sulci (Shi et al. 2007).

        Parameters
        ----------
        detection : {"joint", "independent", "boosted", "paper", "published"}

        Returns
        -------
        list of Sulcus
            All that the model knows, in a fixed order. One that was not found says why in ``missing``.
        """
        with threadpool_limits(1):
            sulci = self.analysis.sulci_by(Parameters(detection=detection).detection)  # that refuses a misspelt one
        return sulci if self.order is None else [sulcus.renumbered(self.order) for sulcus in sulci]

    @cached_property
    def analysis(self) -> Analysis:
        """On the vertices of ``link``."""
        return _analysis_of(self.link.surface, self.model).seed(
            resampler=self.link,
            registration=self.link.registration,
            probabilities=self.estimate,
            description=self.description,
            fsaverage_registration=self.on_fsaverage,
            cortex=self.known_cortex,
            depth=self.known_depth,
        )


def register(surface: Surface, *, model: Model | None = None) -> Registered:
    """Bring a white surface into a model's common space, by spherical demons (Yeo et al. 2010).

    Parameters
    ----------
    surface : Surface
        One closed genus-0 hemisphere in mm, in any pose.
    model : Model, optional
        By default the shipped one.

    Returns
    -------
    Registered
        Its results lie on the vertices of ``surface``, and do not depend on their order.

    Examples
    --------
    >>> from nilearn.datasets import fetch_surf_fsaverage
    >>> from sulcflow.io.surfaces import read_surface
    >>> register(read_surface(fetch_surf_fsaverage()["white_right"]).surface).side
    'R'
    """
    ordered, order = canonical(surface)
    analysis = _analysis_of(ordered, model)
    with threadpool_limits(1):
        return Registered(analysis.resampler, analysis.model, description=analysis.description, order=order)


def _analysis_of(surface: Surface, model: Model | None) -> Analysis:
    """The surface is taken as it is, as its own input mesh."""
    numbers = np.arange(surface.n_vertices)
    mesh = InputMesh(surface, to_input=numbers, from_input=numbers, notes=(), frame=WORLD, to_scanner=None)
    return Analysis(Inputs(Sources(), mesh), model=model)
