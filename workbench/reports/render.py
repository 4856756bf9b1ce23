"""Fills the templates. Every value is escaped there, so a user's names stay text."""

from pathlib import Path

import jinja2

from fuzzy.support.version import VERSION


def figure(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) or (isinstance(value, float) and abs(value) >= 10_000):
        return f"{value:,.0f}"
    return "–" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def render(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    return environment.get_template(template).render(product_version=VERSION, **values)
