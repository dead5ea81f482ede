"""Cut each page into passages, which a phone can skip.

Each move of a slider makes the browser go over all that it has laid out, and a
section can be ten screens long. book.css has it lay out only the nearest passages.
"""

from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

# About a phone's screen of text. The browser also watches each passage, at a cost,
# so one for every paragraph is slower.
MOST_BLOCKS = 6


class Passage(nodes.General, nodes.Element):  # type: ignore[misc]
    """Neighbouring blocks of one section."""


def has_explorer(node: nodes.Node) -> bool:
    outputs = node.findall(nodes.raw)
    return any('class="sir-explorer"' in output.astext() for output in outputs)


def in_passages(blocks: list[nodes.Node]) -> Iterator[nodes.Node]:
    """A section's children, grouped. An explorer has a passage to itself."""
    passage = Passage()
    for block in blocks:
        outside = isinstance(block, nodes.title | nodes.section)
        alone = outside or has_explorer(block)
        if passage.children and (alone or len(passage) == MOST_BLOCKS):
            yield passage
            passage = Passage()
        if outside:
            yield block
        elif alone:
            yield Passage("", block)
        else:
            passage.append(block)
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
