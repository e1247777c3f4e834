"""A skeleton as a graph of branches (Shi et al. 2008, section III-B)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sulcflow.arrays import Ints, Mask
from sulcflow.mesh.chains import split_into_chains
from sulcflow.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Chains of mesh edges that share their end vertices at junctions. A loop ends on its first vertex.

    Attributes
    ----------
    branches : tuple of int arrays

    Examples
    --------
    >>> len(Skeleton((np.array([0, 1, 2]), np.array([2, 3]))).branches)
    2
    """

    branches: tuple[Ints, ...]

    @cached_property
    def _branches_at(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for index, branch in enumerate(self.branches):
            found[int(branch[0])].append(index)
            found[int(branch[-1])].append(index)
        return dict(found)

    @property
    def nodes(self) -> Ints:
        """The end points and junctions."""
        return np.array(sorted(self._branches_at), dtype=int)

    def neighbours(self, index: int) -> list[int]:
        """The other branches that meet this one."""
        return sorted({other for end in self.branches[index][[0, -1]] for other in self._branches_at[end]} - {index})

    def kind(self, index: int) -> str:
        """Whether none ("independent"), one ("terminal") or both ("middle") of its ends meet another branch."""
        joined = sum(set(self._branches_at[end]) != {index} for end in self.branches[index][[0, -1]])
        return ("independent", "terminal", "middle")[joined]

    def components_and_loops(self) -> tuple[int, int]:
        unseen, components = set(range(len(self.branches))), 0
        while unseen:
            components += 1
            front = {unseen.pop()}
            while front:
                front = {other for index in front for other in self.neighbours(index)} & unseen
                unseen -= front
        return components, len(self.branches) - len(self.nodes) + components

    def numbers(self, n_vertices: int) -> Ints:
        """The branch number of each vertex, from 1; 0 off the skeleton."""
        numbers = np.zeros(n_vertices, dtype=np.int32)
        for index, branch in enumerate(self.branches):
            numbers[branch] = index + 1
        return numbers


def split_into_branches(surface: Surface, thin: Mask) -> Skeleton:
    """Break a thin vertex set at its ends and junctions. Isolated vertices are no branches."""
    edges = set(map(tuple, surface.edges[thin[surface.edges].all(1)].tolist()))
    filled = [((a, b), (a, c), (b, c)) for a, b, c in np.sort(surface.faces[thin[surface.faces].all(1)]).tolist()]
    uses = Counter(side for sides in filled for side in sides)
    # A junction that is a triangle would count as a loop, so each loses its longest free side.
    while filled:
        waiting = []
        for sides in filled:
            if free := [side for side in sides if uses[side] == 1]:
                edges.remove(max(free, key=lambda side: np.linalg.norm(np.subtract(*surface.vertices[list(side)]))))
                uses.subtract(sides)
            else:
                waiting.append(sides)
        if len(waiting) == len(filled):
            raise ValueError("the vertex set covers a closed surface, so it is not thin")
        filled = waiting
    return Skeleton(tuple(np.array(chain) for chain in split_into_chains(sorted(edges))))
