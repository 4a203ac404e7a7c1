"""A result as one HTML page that needs no other file, no script and no network."""

import base64
from functools import cache
from pathlib import Path
from typing import Any, cast

import jinja2

from ...core.version import __version__
from ...errors import InputError
from ...scenarios.yaml_files import to_yaml
from ..results.batch import BatchResult
from ..results.contents import ResultContents
from ..results.equilibria import EquilibriaFigures
from ..results.run import RunFigures
from ..results.study import StudyResult
from .batch_report import batch_content
from .equilibria_report import draw_equilibria, equilibria_content
from .parts import LONG_TABLE, MISSING, counted
from .run_report import draw_run, run_content
from .study_report import study_content
from .time_limit import STOPPED

REPORT = "report.html"

_FIGURE_FILES = (
    "prices",
    "learning",
    "nash_conv",
    "dated_prices",
    "duration",
    "errors",
    "dispatch",
    "commitment",
    "zone_prices",
)


def render_report(result: ResultContents) -> str:
    """The report of a run, a batch, a study or a search for equilibria."""
    kind = result.summary.get("kind")
    if kind == "run":
        run = cast(RunFigures, result)
        content = run_content(run, draw_run(run))
    elif kind == "batch":
        content = batch_content(cast(BatchResult, result))
    elif kind == "study":
        content = study_content(cast(StudyResult, result))
    elif kind == "equilibria":
        found = cast(EquilibriaFigures, result)
        content = equilibria_content(found, draw_equilibria(found))
    else:
        raise InputError(
            f"There is no report for a '{kind}': only for a run, a batch, a study or equilibria."
        )
    return _fill(result, content)


def write_report(result: ResultContents, folder: Path) -> None:
    (folder / REPORT).write_text(render_report(result), encoding="utf-8")


def write_run_report(result: RunFigures, folder: Path) -> None:
    """Write the page and, as files of their own, its main figures."""
    images = draw_run(result)
    for name in _FIGURE_FILES:
        if name in images:  # not every run has each
            (folder / f"{name}.png").write_bytes(images[name])
    page = _fill(result, run_content(result, images))
    (folder / REPORT).write_text(page, encoding="utf-8")


def write_equilibria_report(result: EquilibriaFigures, folder: Path) -> None:
    """Write the page and, if any run passed, its figure as a file of its own."""
    image = draw_equilibria(result)
    if image is not None:
        (folder / "equilibria.png").write_bytes(image)
    page = _fill(result, equilibria_content(result, image))
    (folder / REPORT).write_text(page, encoding="utf-8")


def _fill(result: ResultContents, content: dict[str, Any]) -> str:
    template = _templates().get_template(f"{result.summary['kind']}.html")
    return template.render(
        content,
        summary=result.summary,
        scenario=result.scenario,
        scenario_yaml=to_yaml(result.scenario),
        version=result.summary.get("gridagora_version", __version__),
    )


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "counted": counted,
    }
    templates.globals |= {"MISSING": MISSING, "LONG_TABLE": LONG_TABLE, "STOPPED": STOPPED}
    return templates
