"""Fill a template, and give the page all that it needs: inside it, or in a day's shared folder."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from typing import Any

from crane_trajectory_planner.report.packing import COMPACT, packed
from crane_trajectory_planner.report.wording import sentence

#: The scripts of a page that plays a lift, and of a day's page, in the order in which they run.
_OF_ALL = ("plotly.js", "data.js", "buildings.js", "labels.js", "charts.js")
LIFT_SCRIPTS, DAY_SCRIPTS = (*_OF_ALL, "playback.js", "sheet.js"), (*_OF_ALL, "day.js")
#: Those of a page that only has charts.
CHART_SCRIPTS = (*_OF_ALL, "ready.js")
STYLE_FILE = "page.css"
#: The script in the shared folder that has the site's triangles.
SITE_SCRIPT = "site.js"


def asset(name: str) -> str:
    """Give the text of a script or of the style sheet."""
    if name == "plotly.js":
        from plotly.offline import get_plotlyjs

        return str(get_plotlyjs())
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def render_page(
    template: str,
    *,
    scripts: Sequence[str] = LIFT_SCRIPTS,
    shared: str | None = None,
    **content: Any,
) -> str:
    """Give a whole page. Every value in `content` is escaped where the template shows it.

    With the way to a `shared` folder, the page loads its scripts, its style and its site from
    there. It is then one of many, so its charts' data is compressed too, and data.js unpacks it.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from jinja2.utils import htmlsafe_json_dumps

    held_back: list[object] = []

    def chart_data(data: object) -> str:
        if shared is None:
            return htmlsafe_json_dumps(data, **COMPACT)
        held_back.append(data)
        return ""

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"chart_data": chart_data, "sentence": sentence}
    page = environment.get_template(template).render(
        style=STYLE_FILE,
        scripts=scripts if shared is None else (SITE_SCRIPT, *scripts),
        shared=shared,
        asset=asset,
        packed_data=partial(packed, held_back),
        **content,
    )
    # A name may hold a lone surrogate, which no file can store.
    return page.encode("utf-8", "replace").decode("utf-8")
