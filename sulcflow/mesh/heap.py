"""A binary min-heap on two arrays, for use inside kernels. The caller keeps its size."""

from sulcflow.arrays import Floats, Ints, kernel


@kernel
def sift_up(keys: Floats, items: Ints, places: Ints, place: int, key: float, item: int) -> None:
    """Put an item at ``place`` or above: at the end to add it, or at its own place to lower its key."""
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place], items[place] = keys[parent], items[parent]
        places[items[place]] = place
        place = parent
    keys[place], items[place], places[item] = key, item, place


@kernel
def pop(keys: Floats, items: Ints, places: Ints, size: int) -> int:
    """Take the item with the lowest key from a heap of ``size`` items. Its place becomes -1."""
    top = items[0]
    size -= 1
    key, item = keys[size], items[size]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[place], items[place] = keys[child], items[child]
        places[items[place]] = place
        place = child
    keys[place], items[place], places[item] = key, item, place
    places[top] = -1
    return top
