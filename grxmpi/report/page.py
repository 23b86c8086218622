"""The report as one HTML page, without scripts or anything to fetch."""

from collections.abc import Iterable, Sequence
from html import escape

from grxmpi.report.contents import Report
from grxmpi.report.drawing import as_svg
from grxmpi.report.plot import Plot, Section, Table
from grxmpi.report.sections import pictures

STYLE = """
:root { color-scheme: light; --ink: #1c2530; --soft: #56616e; --rule: #dde2e8; --accent: #0b5c94; }
body { margin: 0 auto; max-width: 78rem; padding: 2rem 1.25rem 4rem; color: var(--ink); background: white;
  font: 15px/1.55 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 2rem; line-height: 1.2; }
h2 { margin: 2.4rem 0 .3rem; padding-top: 1rem; border-top: 1px solid var(--rule); font-size: 1.25rem; }
p { margin: .3rem 0 1rem; max-width: 56rem; }
.aside, dt { color: var(--soft); }
dl { display: flex; flex-wrap: wrap; gap: .6rem 2.2rem; margin: 1.2rem 0; }
dt { font-size: .8rem; } dd { margin: 0; font-weight: 600; }
a { color: var(--accent); text-decoration: none; } a:hover { text-decoration: underline; }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.3rem; margin: 1rem 0; }
.banner { max-width: none; padding: .65rem 1rem; border-left: 4px solid #1a7f4b; background: #ebf7f0; }
.banner.flagged { border-color: #b86200; background: #fff4e0; }
#warnings { margin-bottom: .6rem; } #warnings ul { margin: .2rem 0 0; padding-left: 1.2rem; }
#warnings li { margin-top: .2rem; overflow-wrap: anywhere; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(21rem, 100%), 1fr));
  gap: 1.2rem 1rem; align-items: end; }
figure { margin: 0; max-width: 31rem; break-inside: avoid; }
.pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(16rem, 45%), 1fr));
  gap: 1rem; }
figcaption { color: var(--soft); font-size: .86rem; text-align: center; }
#answers .scroll { width: fit-content; max-width: 100%; max-height: 30rem; margin-bottom: 1rem; }
#answers td, #answers th { text-align: left; }
#answers td:first-child, #answers td:last-child { white-space: normal; }
svg { display: block; width: 100%; height: auto; }
.scroll { overflow: auto; border: 1px solid var(--rule); }
#convergence .scroll { max-height: 42rem; }
table { width: 100%; border-collapse: collapse; font-size: .86rem; font-variant-numeric: tabular-nums; }
th, td { padding: .28rem .7rem; text-align: right; } td { white-space: nowrap; }
th { position: sticky; top: 0; background: #f1f4f7; vertical-align: bottom; }
tr:not(.note) td { border-top: 1px solid var(--rule); }
th:first-child, td:first-child { text-align: left; }
tr.converged td:first-child { color: #1a7f4b; }
tr.flagged { background: #fffaf0; } tr.flagged td:first-child { color: #964f00; font-weight: 600; }
tr.failed { background: #fdeeee; } tr.failed td:first-child { color: #b3261e; }
tr.flagged.note td { padding: 0 .7rem .35rem 1.6rem; white-space: normal; color: var(--soft);
  font-weight: 400; }
summary { cursor: pointer; color: var(--accent); }
pre { padding: .8rem; background: #f6f8fa; white-space: pre-wrap; font-size: .82rem; }
#methods p, #methods ol { max-width: 52rem; font: 1.03rem/1.65 Georgia, "Times New Roman", serif; }
@media print {
  body { padding: 0; font-size: 10pt; print-color-adjust: exact; } nav, #input { display: none; }
  h2, h2 + p { break-after: avoid; } tr { break-inside: avoid; } th, td { padding: .15rem .3rem; }
  .plots { grid-template-columns: 1fr 1fr; } #convergence .scroll { max-height: none; overflow: visible; }
}
"""
OPEN_WARNINGS = 12
"""Further warnings are folded away."""
READING = (
    "Marks are simulated means, with bars of one standard error, often smaller than the mark. Open marks are "
    "flagged points. Dashed curves are the ideal theory."
)


def page(report: Report) -> str:
    convergence, parts = report.convergence, {}
    if report.results:
        parts["Results"] = _aside("Means and their standard errors.") + _table(
            report.results, map(_row, report.results.rows)
        )
    for section in report.sections:
        parts[section.title] = _section(section)
    parts["Convergence"] = _convergence(report)
    parts["Input"] = "".join(
        f"<details><summary>{escape(title)}</summary><pre>{escape(text)}</pre></details>"
        for title, text in report.inputs.items()
    )
    references = "".join(f"<li>{escape(reference)}</li>" for reference in report.methods.references)
    parts["Methods"] = f"<p>{escape(report.methods.paragraph)}</p><ol>{references}</ol>"

    ids = {title: title.lower().replace(" ", "-") for title in parts}
    links = "".join(f'<a href="#{ids[title]}">{title}</a>' for title in parts)
    facts = "".join(f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in report.facts.items())
    body = "\n".join(
        f'<section id="{ids[title]}"><h2>{title}</h2>{part}</section>' for title, part in parts.items()
    )
    flag, pointer = (
        (" flagged", ' <a href="#convergence">See which.</a>') if convergence.flagged else ("", "")
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(report.title)} · grxmpi report</title>
<style>{STYLE}</style></head>
<body><header><h1>{escape(report.title)}</h1>{_aside(report.subtitle)}<dl>{facts}</dl>
{_warnings(report.warnings)}<p class="banner{flag}">{escape(convergence.summary)}{pointer}</p>
<nav>{links}</nav>{_aside(f"{READING} {report.coverage}")}</header>
<main>{body}</main></body></html>
"""


def _warnings(warnings: Sequence[str]) -> str:
    if not warnings:
        return ""
    items = [f"<li>{escape(warning)}</li>" for warning in warnings]
    shown, rest = "".join(items[:OPEN_WARNINGS]), "".join(items[OPEN_WARNINGS:])
    folded = f"<details><summary>{len(items) - OPEN_WARNINGS} more</summary><ul>{rest}</ul></details>"
    return (
        f'<div id="warnings" class="banner flagged"><strong>The run gave {len(items)} '
        f"warning{'s' * (len(items) > 1)}.</strong><ul>{shown}</ul>{folded * bool(rest)}</div>"
    )


def _aside(text: str) -> str:
    return f'<p class="aside">{escape(text)}</p>'


def _section(section: Section) -> str:
    tables = {title: _table(table, map(_row, table.rows)) for title, table in section.tables.items()}
    shown = "".join(
        f"<figure>{pictures.as_svg(one)}<figcaption>{escape(one.caption)}</figcaption></figure>"
        for one in section.pictures
    )
    return (
        _aside(section.text)
        + tables.pop("", "")
        + f'<div class="pictures">{shown}</div>' * bool(shown)
        + f'<div class="plots">{_figures(section.plots)}</div>' * bool(section.plots)
        + "".join(
            f"<details><summary>{escape(title)}</summary>{table}</details>" for title, table in tables.items()
        )
    )


def _figures(plots: list[Plot]) -> str:
    return "\n".join(
        f'<figure title="{escape(plot.name)}" aria-label="{escape(plot.y_label)}">{as_svg(plot)}</figure>'
        for plot in plots
    )


def _row(cells: Sequence[str], classes: str = "") -> str:
    return f'<tr class="{classes}">{"".join(f"<td>{escape(cell)}</td>" for cell in cells)}</tr>'


def _table(table: Table, rows: Iterable[str]) -> str:
    header = "".join(f"<th>{escape(title)}</th>" for title in table.header)
    return (
        f'<div class="scroll" tabindex="0"><table><thead><tr>{header}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _convergence(report: Report) -> str:
    convergence, rows = report.convergence, []
    table = convergence.table
    for cells, note in zip(table.rows, convergence.notes, strict=True):
        classes = {"converged": "converged", "failed": "flagged failed"}.get(cells[0], "flagged")
        rows.append(_row(cells, classes))
        if note:
            rows.append(f'<tr class="{classes} note"><td colspan="{len(cells)}">{escape(note)}</td></tr>')
    text = (
        f"{convergence.summary} The target was {report.target}. The worst error is the largest sampling "
        "error among the ionizations, charges, chain sizes and main concentrations; for the last two it is "
        "relative. Length / τ counts autocorrelation times of the slowest. Errors can be trusted from 50 on, "
        "and sooner for the sizes of many polymers and for the salt of a large box."
    )
    if 0 < convergence.flagged < convergence.points:
        text += " Flagged points come first."
    if len(table.rows) < convergence.points:
        text += (
            f" These are {len(table.rows)} of {convergence.points:,} points; grxmpi status lists them all."
        )
    return _aside(text) + _table(table, rows)
