"""Pages from templates. Every value is escaped, so that a user's text stays text."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined


def render(module_file: str, template_name: str, **values: object) -> str:
    """Fill the template that stands beside a module."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    text = Path(module_file).with_name(template_name).read_text(encoding="utf-8")
    return environment.from_string(text).render(values)
