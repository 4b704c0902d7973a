"""The report: one HTML page with no script and no reference to another file."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from estimators.reading import Estimate, Reading
from estimators.registry import DEFAULT_METHOD
from walkcount._report import names, tables
from walkcount._report.charts import degree_chart, trace_chart
from walkcount._report.paragraph import method_paragraph, shown_settings
from walkcount._saving import replacing
from walkcount._show import outline
from walkcount._show.numbers import Figure, counted, figure
from walkcount._show.outline import Section
from walkcount._terminal import printable

if TYPE_CHECKING:
    from walkcount._crawling import Replay

# A plot costs a tenth of a second and 10 kB, and 30 groups have 20,000 estimates.
_MOST_PLOTS_PER_SECTION = 12
_MOST_GROUP_CARDS = 6
_OVERALL = (outline.NETWORK, outline.READABLE, outline.WHOLE)


@dataclass(frozen=True)
class Plot:
    title: str
    figure: Figure
    svg: Markup


@dataclass(frozen=True)
class Gallery:
    """The plots of one section, and how many of its estimates have none for lack of room."""

    title: str
    plots: list[Plot]
    omitted: int
    is_overall: bool


def write_report(run: "Replay", path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(render(run), encoding="utf-8")


def render(run: "Replay") -> str:
    result = run.result
    sections = outline.sections(result)
    patterns = [s for s in sections if s.title in (outline.TRIANGLES, outline.WEDGES)]
    galleries = [_gallery(run, section) for section in sections if result.calls.total]
    bands = [band for band in result.degree_distribution if band.share.value]
    template = _environment().get_template("report.html")
    return template.render(
        result=result,
        service=names.capitalised(names.service_name(run.service)),
        version=version("walkcount"),
        default_method=DEFAULT_METHOD,
        dates=outline.fetch_dates(result),
        stop=outline.stop_sentence(result),
        overall=_headline(sections),
        sizes=tables.size_grid(result.estimates),
        ties=tables.tie_grid(result.estimates),
        other_group_figures=tables.other_group_figures(result.estimates),
        patterns=[tables.pattern_listing(section) for section in patterns],
        galleries=[gallery for gallery in galleries if gallery.plots],
        degree_chart=degree_chart(bands) if bands else None,
        degree_rows=tables.degree_rows(result.degree_distribution),
        call_parts=tables.call_parts(result),
        account_parts=tables.account_parts(result),
        paragraph=method_paragraph(run),
        settings=shown_settings(run.settings),
    )


def _headline(sections: list[Section]) -> list[Section]:
    """The figures of the whole network, or of groups where a method gives nothing else."""
    overall = [section for section in sections if section.title in _OVERALL]
    return overall or [section.largest(_MOST_GROUP_CARDS) for section in sections[:1]]


def _gallery(run: "Replay", section: Section) -> Gallery:
    section = section.largest(_MOST_PLOTS_PER_SECTION)
    plots: list[Plot] = []
    for key, estimate in section.estimates.items():
        points = [(calls, _find(reading, section, key)) for calls, reading in run.trace]
        if any(point.value is not None for _, point in points):
            svg = trace_chart(key, points, f"{section.title} {len(plots)}")
            plots.append(Plot(names.title(key), figure(key, estimate), svg))
    return Gallery(section.title, plots, section.omitted, section.title in _OVERALL)


def _find(reading: Reading, section: Section, key: str) -> Estimate:
    estimates = reading.whole_network if section.title == outline.WHOLE else reading.estimates
    return estimates.get(key, Estimate())


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("walkcount._report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "figure": figure,
        "counted": counted,
        "title": names.title,
        "meanings": names.MEANINGS,
    }
    return environment


def _as_text(value: Any) -> Any:
    """Escaping leaves control characters alone, and one of those can reverse a line of figures."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
