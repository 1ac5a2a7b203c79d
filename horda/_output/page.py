"""Self-contained HTML pages."""

import base64
from typing import Any

import jinja2


def fill_page(package: str, template: str, **values: Any) -> bytes:
    """Fill a template of `package`, which may extend `base.html`. Every value is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (package, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["svg_uri"] = lambda svg: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return environment.get_template(template).render(values).encode(errors="backslashreplace")
