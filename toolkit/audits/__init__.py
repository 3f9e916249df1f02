"""The paper's claims, computed. Each module holds those of one section."""

from balpack.audits import families, products, quadruples, sums, triples, upper_bounds
from balpack.audits.claims import Case, Finding
from balpack.audits.report import Audit
from balpack.audits.sizes import Comparison, comparisons

__all__ = ["Audit", "Case", "Comparison", "Finding", "audit"]


def audit() -> Audit:
    """Try each proposition, lemma, theorem, count and worked example of the paper."""
    modules = families, upper_bounds, triples, sums, quadruples, products
    return Audit(tuple(f for module in modules for f in module.SECTION.findings()), comparisons())
