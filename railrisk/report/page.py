"""Filling a report's template. Every value is escaped unless it is marked as our own markup."""

from __future__ import annotations

import datetime
import os
from functools import cache
from typing import Any

import jinja2

from bn.tables.text import value_text
from railrisk.output.aside import written_aside
from railrisk.output.files import check_output

REPORT_ENDINGS = (".html", ".htm")


def frequency_text(value: float) -> str:
    return f"{value:.2e}" if value else "0"


def amount_text(value: float, digits: int = 4) -> str:
    """With a narrow space between thousands, which no locale takes for a decimal mark."""
    text = f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.{digits}g}"
    return text.replace(",", "\u202f")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("railrisk.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(frequency=frequency_text, amount=amount_text, value=value_text)
    return environment


def render(template: str, **values: Any) -> str:
    """`template` is a file in `templates/` that extends `base.html`."""
    return _environment().get_template(template).render(today=datetime.date.today(), **values)


def write_page(path: str | os.PathLike[str], html: str) -> None:
    check_output(path, endings=REPORT_ENDINGS)
    with written_aside(path) as aside:
        aside.write_text(html, encoding="utf-8")
