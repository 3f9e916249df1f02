"""Turn the classes of a normal form into those of a split, where the colours may be swapped."""

import numpy as np

from balpack.core.shape import Masks, Shape, normal_form
from balpack.solvers.classify import symmetry


def classes_of(shape: Shape, packings: list[Masks]) -> list[tuple[Masks, int]]:
    """One packing of each class with its group order, the largest group first."""
    colours = [0] * shape.p + [1] * shape.q
    swap = np.roll(np.arange(shape.v), shape.p)
    classes = {}
    for packing in packings:
        form = symmetry.canonical(normal_form(shape).from_normal(packing), colours)
        order = symmetry.group_order(form, colours)
        if shape.p == shape.q:
            mirror = symmetry.canonical(symmetry.permuted(form, swap), colours)
            order *= 2 if np.array_equal(mirror, form) else 1
            form = min(form, mirror, key=np.ndarray.tolist)
        classes[form.tobytes()] = form, order
    return sorted(classes.values(), key=lambda found: (-found[1], found[0].tolist()))
