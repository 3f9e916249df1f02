"""Explicit families of balanced packings. docs/constructions.md describes each."""

from balpack.constructions.augmented import augmented_design
from balpack.constructions.catalogue import Built, best, best_size
from balpack.constructions.large_sets import large_set
from balpack.constructions.latin import LatinRectangle, latin_rectangle, latin_triples
from balpack.constructions.partition_files import read_partition
from balpack.constructions.plan import NotApplicableError
from balpack.constructions.products import large_set_product, product
from balpack.constructions.quadruples import binary_quadruples, transversal_quadruples
from balpack.constructions.structured import random_structured
from balpack.constructions.sums import restricted_sums
from balpack.constructions.transforms import complement, derive, lengthen, shorten
from balpack.constructions.transversal import babai_frankl, transversal_design

__all__ = [
    "Built",
    "LatinRectangle",
    "NotApplicableError",
    "augmented_design",
    "babai_frankl",
    "best",
    "best_size",
    "binary_quadruples",
    "complement",
    "derive",
    "large_set",
    "large_set_product",
    "latin_rectangle",
    "latin_triples",
    "lengthen",
    "product",
    "random_structured",
    "read_partition",
    "restricted_sums",
    "shorten",
    "transversal_design",
    "transversal_quadruples",
]
