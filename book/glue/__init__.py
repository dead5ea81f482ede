"""The Sphinx extension that makes Jupyter Book build this book."""

from typing import Any

from sphinx.application import Sphinx

from . import (
    address,
    assets,
    encryption,
    execution,
    font,
    formulas,
    freshness,
    languages,
    passages,
    plain,
    signatures,
    solutions,
    wheel,
)
from .forms import pages


def list_citations(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """docutils gives a citation a role that screen readers no longer count in lists."""
    if "body" in context:
        old, new = 'role="doc-biblioentry"', 'role="listitem"'
        context["body"] = context["body"].replace(old, new)


def setup(app: Sphinx) -> None:
    # As if -W were given, so that a plain `jupyter-book build .` is strict too.
    app.warningiserror = True
    app.connect("html-page-context", list_citations)
    for part in (
        address,
        assets,
        encryption,
        execution,
        font,
        formulas,
        freshness,
        languages,
        pages,
        passages,
        plain,
        signatures,
        solutions,
        wheel,
    ):
        part.setup(app)
