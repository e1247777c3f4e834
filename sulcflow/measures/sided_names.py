"""Names of regions that carry their side, such as ``L_V1_ROI``, ``ctx-rh-insula`` or ``7Networks_LH_Vis_1``."""

import re
from collections.abc import Collection

_WORDS = {"L": "l|lh|left", "R": "r|rh|right"}
_GAP = r"[\s_.-]"


def without_side(name: str, side: str) -> list[str]:
    """The name less a word for that side, once for each such word in it. Empty if it has none."""
    whole_word = rf"(?i:(?:^|(?<={_GAP}))(?:{_WORDS[side]}){_GAP}|{_GAP}(?:{_WORDS[side]})$)"
    camel_case = rf"^(?i:{_WORDS[side].rpartition('|')[2]})(?=[A-Z])"  # as in LeftInsula
    words = re.finditer(f"{whole_word}|{camel_case}", name)
    return [name[: word.start()] + name[word.end() :] for word in words]


def side_of_names(names: Collection[str]) -> str:
    """L or R if nearly all of the names carry that side and not the other, and else empty."""
    sides = [side for side in _WORDS if sum(bool(without_side(name, side)) for name in names) > 0.9 * len(names)]
    return sides[0] if len(sides) == 1 else ""


def pair_names(left: Collection[str], right: Collection[str]) -> dict[tuple[str, str], str]:
    """For each side and name that has a counterpart on the other side, the name that the two share."""
    shared = {(side, name): name for name in set(left) & set(right) for side in _WORDS}
    taken = {*left, *right}
    unsided_right = {bare: name for name in right if ("R", name) not in shared for bare in without_side(name, "R")}
    for name in left:
        for bare in without_side(name, "L"):
            partner = unsided_right.get(bare)
            if partner and bare not in taken and ("L", name) not in shared and ("R", partner) not in shared:
                shared["L", name] = shared["R", partner] = bare
                taken.add(bare)
    return shared
