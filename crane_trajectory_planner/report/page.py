"""Fill a template, and put all that the page needs inside it."""

from __future__ import annotations

from importlib.resources import files
from typing import Any


def render_page(template: str, **content: Any) -> str:
    """Give a whole page. Every value in `content` is escaped where the template shows it."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    assets = files(__package__) / "templates"
    style, *scripts = (
        (assets / name).read_text(encoding="utf-8")
        for name in ("page.css", "buildings.js", "charts.js", "playback.js")
    )
    page = environment.get_template(template).render(
        style=style, scripts=[get_plotlyjs(), *scripts], **content
    )
    # A name may hold a lone surrogate, which no file can store.
    return page.encode("utf-8", "replace").decode("utf-8")
