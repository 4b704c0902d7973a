"""The report: one HTML page with no script and no reference to another file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup
from matplotlib.axes import Axes

from walkcount._base.words import counted
from walkcount._display import outline, spread
from walkcount._display.figures import write_figure
from walkcount._display.findings_charts import findings_charts, findings_figure
from walkcount._display.html import template
from walkcount._display.numbers import FormattedEstimate, formatted
from walkcount._display.outline import Section
from walkcount._display.paper import capitalised
from walkcount._estimators.quantities.table import QUANTITIES, plain_name
from walkcount._estimators.registry import DEFAULT_METHOD
from walkcount._estimators.results.estimates import ALLOWANCES, Estimate, Snapshot
from walkcount._report import tables
from walkcount._report.charts import inline, save, trace_chart
from walkcount._report.paragraph import method_paragraph, service_name, shown_settings
from walkcount._report.references import references
from walkcount._run.stopping import StopReason
from walkcount._saving import make_folder, replacing
from walkcount._stored.replaying import Replay

# A plot costs a tenth of a second and 10 kB, and 30 groups have 20,000 estimates.
_MOST_PLOTS_PER_SECTION = 12
_MOST_GROUP_CARDS = 6
_MOST_START_ROWS = 20
# A breakdown's values change along the run, and the course of the rest shows in these.
_TRACED = (
    *outline.OVERALL,
    outline.SIZES,
    outline.MEANS,
    outline.OVERLAPS,
    outline.BETWEEN,
    outline.WITHIN,
)


@dataclass(frozen=True)
class Plot:
    title: str
    figure: FormattedEstimate
    svg: Markup


@dataclass(frozen=True)
class Gallery:
    """The plots of one section, and how many of its estimates have none for lack of room."""

    title: str
    plots: list[Plot]
    omitted: int


def write_report(run: Replay, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(render(run), encoding="utf-8")


def write_charts(run: Replay, folder: Path) -> list[Path]:
    """Save the charts of the findings, and then those against calls, as SVG and PDF."""
    make_folder(folder)
    paths: list[Path] = []
    for name in findings_charts(run.result):
        for path in (folder / f"{name}.svg", folder / f"{name}.pdf"):
            write_figure(findings_figure(run.result, name), path)
            paths.append(path)
    stems: set[str] = set()
    for section in outline.sections(run.result) if run.result.calls.total else ():
        scope = "whole network: " * (section.title == outline.WHOLE)
        for key, axes in _traces(run, section.largest(_MOST_PLOTS_PER_SECTION)):
            stem = re.sub(r"[^a-z0-9_]+", "-", (scope + key).lower()).strip("-")[:80]
            while stem in stems:
                stem += "_"
            stems.add(stem)
            for path in (folder / f"{stem}.svg", folder / f"{stem}.pdf"):
                save(axes, path, scope + plain_name(key))
                paths.append(path)
    return paths


def render(run: Replay) -> str:
    result = run.result
    sections = outline.sections(result)
    patterns = [s for s in sections if s.title in (outline.TRIANGLES, outline.WEDGES)]
    galleries = [_gallery(run, section) for section in sections if result.calls.total]
    by_title = {section.title: section.estimates for section in sections}
    brief = (
        section for section in outline.brief_sections(result) if section.title != outline.WHOLE
    )
    keys = [key for section in brief for key in section.estimates]
    return template("report.html", "walkcount._report").render(
        counted=counted,
        title=_title,
        meanings={key: row.meaning for key, row in QUANTITIES.items() if row.meaning},
        result=result,
        service=capitalised(service_name(run.service)),
        default_method=DEFAULT_METHOD,
        dates=outline.fetch_dates(result),
        stop=StopReason(result.stopped).sentence,
        overall=_headline(sections),
        within=run.settings.get("within"),
        sizes=tables.size_grid(result.estimates),
        ties=tables.tie_grid(result.estimates),
        overlaps=tables.overlap_grid(result.estimates),
        homophily=tables.homophily_grid(result.estimates),
        means=tables.mean_rows(result.estimates),
        breakdowns=tables.breakdown_grids(result.estimates),
        other_group_figures=tables.other_group_figures(by_title.get(outline.SIZES, {})),
        patterns=[tables.pattern_listing(section) for section in patterns],
        allowances=[ALLOWANCES[name] for name in spread.allowances_used(result, keys)],
        interval_rows=spread.interval_rows(result, keys),
        starts_line=spread.starts_line(result),
        start_rows=spread.start_rows(result, _MOST_START_ROWS),
        galleries=[gallery for gallery in galleries if gallery.plots],
        charts=[
            (chart, inline(findings_figure(result, name), name))
            for name, chart in findings_charts(result).items()
        ],
        distribution_rows=tables.named_rows(by_title.get(outline.DISTRIBUTIONS, {})),
        triad_rows=tables.triad_rows(by_title.get(outline.TRIADS, {})),
        curves=tables.curve_grid(result),
        clustering_rows=tables.clustering_rows(result),
        call_parts=tables.call_parts(result),
        account_parts=tables.account_parts(result),
        paragraph=method_paragraph(run),
        references=references(result.method),
        settings=shown_settings(run.settings),
    )


def _headline(sections: list[Section]) -> list[Section]:
    """The groups' sizes and the means that were asked for, and the network's figures."""
    asked = {
        key: estimate
        for section in sections
        if section.title in (outline.SIZES, outline.MEANS)
        for key, estimate in section.estimates.items()
        if key.startswith(("nodes[", "mean["))
    }
    overall = [section for section in sections if section.title in outline.OVERALL]
    first = [Section("What was asked", asked)] if asked else sections[: not overall]
    return [*(section.largest(_MOST_GROUP_CARDS) for section in first), *overall]


def _gallery(run: Replay, section: Section) -> Gallery:
    section = section.largest(_MOST_PLOTS_PER_SECTION)
    plots = [
        Plot(
            _title(key),
            formatted(key, section.estimates[key]),
            inline(axes.figure, f"{section.title} {at}"),
        )
        for at, (key, axes) in enumerate(_traces(run, section))
    ]
    return Gallery(section.title, plots, section.omitted)


def _traces(run: Replay, section: Section) -> Iterator[tuple[str, Axes]]:
    for key in section.estimates if section.title in _TRACED else ():
        points = [(calls, _find(snapshot, section, key)) for calls, snapshot in run.trace]
        if any(point.value is not None for _, point in points):
            yield key, trace_chart(key, points)


def _find(snapshot: Snapshot, section: Section, key: str) -> Estimate:
    estimates = snapshot.whole_network if section.title == outline.WHOLE else snapshot.estimates
    return estimates.get(key, Estimate())


def _title(key: str) -> str:
    return capitalised(plain_name(key))
