"""The audit as a value, and as text, JSON and the page docs/paper.md."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from textwrap import fill
from typing import Any

from balpack.audits.claims import EXCEPTIONAL, Finding
from balpack.audits.sizes import Comparison

_LISTED = 6  # further counterexamples that are named after the smallest

_PREAMBLE = f"""\
# The paper, audited

<!-- Generated: balpack audit --markdown -o docs/paper.md -->

`balpack audit` computes each statement of R. Gabrys, H. S. Dau, C. J. Colbourn and O. Milenkovic,
*Set-Codes with Small Intersections and Small Discrepancies* (arXiv:1901.05559), case by case.
The statements are paraphrased, with p and q for the numbers of plus and minus points. Where one
fails as printed and can be mended, the mended form follows it.

| verdict | meaning |
|---|---|
| holds | No counterexample among the cases tried. That is evidence, not a proof. |
| holds with exceptions | At most one in {EXCEPTIONAL} of the decided cases is a counterexample. |
| fails | More are. |

Values of A(t,k,v) come from the shipped table and, outside it, from constructions and bounds. A
case that they do not settle is counted as undecided. `balpack audit --json` lists every case;
`balpack.audit()` returns the same, and `audit()["theorem-2"]` is one finding.
"""


@dataclass(frozen=True, repr=False)
class Audit:
    """Every claim of the paper with its verdict, and the table of sizes."""

    findings: tuple[Finding, ...]
    sizes: tuple[Comparison, ...]

    def __getitem__(self, id: str) -> Finding:
        return {finding.id: finding for finding in self.findings}[id]

    def to_json(self) -> dict[str, Any]:
        return {
            "claims": [finding.to_json() for finding in self.findings],
            "sizes": [row.to_json() for row in self.sizes],
        }

    def markdown(self) -> str:
        lines = [_PREAMBLE, self._summary()]
        for section, findings in groupby(self.findings, lambda finding: finding.section):
            lines += ["", f"## {section}", "", "| where | statement | verdict | computed |"]
            lines.append("|---|---|---|---|")
            for f in findings:
                verdict = f.verdict if f.verdict == "holds" else f"**{f.verdict}**"
                lines.append(_table_row(f.where, f.statement, verdict, _evidence(f)))
        lines += ["", "## Sizes", "", "Each family is built and checked; the names are those of"]
        lines += ["[constructions.md](constructions.md). Corollary 1 is rounded down.", ""]
        lines += [_table_row(*_SIZE_HEADS), "|---|--:|--:|---|"]
        lines += [_table_row(*_size_cells(row)) for row in self.sizes]
        return "\n".join(lines) + "\n"

    def __str__(self) -> str:
        lines = []
        for section, findings in groupby(self.findings, lambda finding: finding.section):
            lines += [section, ""]
            for f in findings:
                lines.append(f"  {f.where}: {f.verdict}")
                for text in (f.statement, _evidence(f)):
                    lines.append(fill(text, 100, initial_indent=" " * 6, subsequent_indent=" " * 6))
            lines.append("")
        rows = [_SIZE_HEADS, *map(_size_cells, self.sizes)]
        lines += ["Sizes", "", *("  {:9} {:>11} {:>9}  {}".format(*row) for row in rows)]
        return "\n".join([*lines, "", self._summary()])

    def __repr__(self) -> str:
        return f"<Audit of {self._summary().rstrip('.')}>"

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def _summary(self) -> str:
        counts = Counter(finding.verdict for finding in self.findings)
        return (
            f"{len(self.findings)} statements: {counts['holds']} hold, "
            f"{counts['holds with exceptions']} hold with exceptions, {counts['fails']} fail"
            + f", {counts['undecided']} undecided" * bool(counts["undecided"])
            + "."
        )


_SIZE_HEADS = ("(t,k,v)", "Corollary 1", "A(t,k,v)", "constructions")


def _size_cells(row: Comparison) -> tuple[str, str, str, str]:
    value = str(row.lower) if row.lower == row.upper else f"{row.lower}–{row.upper}"
    sizes = ", ".join(f"{method} {size}" for method, size in row.sizes.items())
    return f"({row.t},{row.k},{row.v})", str(row.corollary1), value, sizes


def _table_row(*cells: str) -> str:
    return "| " + " | ".join(text.replace("|", "\\|") for text in cells) + " |"


def _evidence(finding: Finding) -> str:
    """The range tried, and the smallest counterexample or else the first case."""
    cases, wrong = finding.cases, finding.counterexamples
    shown = (wrong or cases)[0]
    if len(cases) == 1:
        return f"{shown.case}: {shown.found}."
    text = f"{len(cases)} cases, from {cases[0].case} to {cases[-1].case}"
    if finding.undecided:
        text += f"; {len(finding.undecided)} undecided"
    if not wrong:
        return f"{text}. For {shown.case}: {shown.found}."
    text += f"; {len(wrong)} wrong. Smallest counterexample, {shown.case}: {shown.found}."
    if 1 < len(wrong) <= _LISTED + 1 and len(wrong) < len(cases):
        text += f" Also {'; '.join(case.case for case in wrong[1:])}."
    return text
