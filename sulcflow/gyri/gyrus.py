"""A gyrus is defined by the sulci that it lies between (Cachia et al. 2003, section 2.1)."""

from dataclasses import dataclass, replace

from sulcflow.arguments import one_or_many

MEDIAL_WALL = "medial_wall"  # names the boundary of the cortex, which can limit a gyrus as a sulcus does

Limit = tuple[str, ...]  # the names of sulci that count as one line


@dataclass(frozen=True)
class Gyrus:
    """The definition of a gyrus.

    Attributes
    ----------
    name : str
    bounds : tuple of tuple of tuple of str
        One entry for each row that the gyrus has in a table of gyri. An entry lists the limits that the gyrus lies
        between: two for a plain gyrus, and more for a patch. A limit is a tuple of sulci that count as one line, or
        the name of a single sulcus.
    lobe : str
        The lobe that it belongs to, if any.
    regions : tuple of str
        The labelled regions that it lies in. They decide where it ends if no sulcus does.

    Examples
    --------
    >>> insula = Gyrus("insula", [("circular", ("sylvian", "medial_wall"))])
    >>> insula.bounds
    ((('circular',), ('sylvian', 'medial_wall')),)
    >>> sorted(insula.sulci)
    ['circular', 'medial_wall', 'sylvian']
    """

    name: str
    bounds: tuple[tuple[Limit, ...], ...]
    lobe: str = ""
    regions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        bounds = []
        for limits in self.bounds:
            bounds.append(tuple(one_or_many(limit) for limit in limits))
        object.__setattr__(self, "bounds", tuple(bounds))
        object.__setattr__(self, "regions", one_or_many(self.regions))

    @property
    def sulci(self) -> set[str]:
        """The names of all sulci that limit the gyrus."""
        names: set[str] = set()
        for limits in self.bounds:
            names.update(*limits)
        return names

    def without(self, absent: set[str]) -> "Gyrus":
        """The same gyrus in a brain that lacks some sulci. It stays as it is if no two of its limits would be left."""
        bounds = []
        for limits in self.bounds:
            remaining = [tuple(name for name in limit if name not in absent) for limit in limits]
            if sum(map(bool, remaining)) >= 2:
                bounds.append(tuple(filter(None, remaining)))
        return replace(self, bounds=tuple(bounds)) if bounds else self
