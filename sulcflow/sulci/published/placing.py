"""Put the chosen curves on the mesh as they are. The paper ends with the curves, and our measures also need banks."""

from collections.abc import Sequence

from sulcflow.arrays import Floats, Ints
from sulcflow.mesh.chains import join, tighten
from sulcflow.sulci.curves.trimming import followed_pieces
from sulcflow.sulci.fundi import Fundi
from sulcflow.sulci.orientation import orient
from sulcflow.sulci.protocol import Protocol
from sulcflow.sulci.tracing import Sulcus, assemble


def place_curves(fundi: Fundi, stops: Sequence[Ints], protocol: Protocol, directions: Floats) -> list[Sulcus]:
    """Make each curve the main line of its sulcus, and give it the banks of the pieces of fundus that it follows.

    Parameters
    ----------
    fundi : Fundi
    stops : sequence of int arrays
        For each sulcus, the vertex of the mesh under each point of its chosen curve.
    protocol : Protocol
    directions : (sulci, 3) array
        The direction in which each main line should run, in the mesh's axes.

    Returns
    -------
    list of Sulcus
        In the protocol's order. A sulcus is missing if it has no curve.
    """
    surface = fundi.solver.surface
    lines = []
    for vertices, direction in zip(stops, directions, strict=True):
        if len(vertices) == 0:
            lines.append(vertices)
        else:
            lines.append(orient(tighten(surface, join(fundi.solver, vertices)), surface.vertices, direction))
    parts = zip(protocol.names, followed_pieces(fundi, lines), directions, lines, strict=True)
    return [assemble(fundi, name, pieces, direction, line=line) for name, pieces, direction, line in parts]
