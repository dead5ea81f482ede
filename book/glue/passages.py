"""Cut each page into passages, which the browser can skip.

Each move of a slider makes the browser go over all that it has laid out, and a
section can be ten screens long. book.css has it lay out only the nearest passages.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

# About a phone's screen of text. The browser also watches each passage, at a cost,
# so one for every paragraph is slower.
ENOUGH_BLOCKS = 6
_CONTAINER = re.compile(r"<(/?)(?:details|div|fieldset|figure|form|table)[\s>]")


class Passage(nodes.General, nodes.Element):  # type: ignore[misc]
    """Neighbouring blocks of one section."""


def has_explorer(node: nodes.Node) -> bool:
    outputs = node.findall(nodes.raw)
    return any('class="sir-explorer"' in output.astext() for output in outputs)


def whole_elements(blocks: list[nodes.Node]) -> Iterator[list[nodes.Node]]:
    """Each block alone, or with all that its raw HTML encloses, as a form's does."""
    group, depth = [], 0
    for block in blocks:
        group.append(block)
        if isinstance(block, nodes.raw):
            for closing in _CONTAINER.findall(block.astext()):
                depth += -1 if closing else 1
        if depth == 0:
            yield group
            group = []
    if group:
        raise ValueError(f"HTML is not closed in its section: {group[0].astext()[:80]}")


def in_passages(blocks: list[nodes.Node]) -> Iterator[nodes.Node]:
    """A section's children, grouped. An explorer has a passage to itself."""
    passage = Passage()
    for group in whole_elements(blocks):
        outside = isinstance(group[0], nodes.title | nodes.section)
        alone = outside or any(map(has_explorer, group))
        if passage.children and (alone or len(passage) >= ENOUGH_BLOCKS):
            yield passage
            passage = Passage()
        if outside:
            yield from group
        elif alone:
            yield Passage("", *group)
        else:
            passage.extend(group)
    if passage.children:
        yield passage


def cut(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format == "html":
        for section in list(doctree.findall(nodes.section)):
            section[:] = list(in_passages(section.children))


def visit(writer: HTML5Translator, node: Passage) -> None:
    writer.body.append('<div class="passage">\n')


def depart(writer: HTML5Translator, node: Passage) -> None:
    writer.body.append("</div>\n")


def setup(app: Sphinx) -> None:
    app.add_node(Passage, html=(visit, depart))
    app.connect("doctree-resolved", cut, priority=900)
