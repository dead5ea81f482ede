"""Where a section is cut into passages."""

import pytest
from docutils import nodes

from book.glue.passages import Passage, in_passages

BLOCKS = {
    "T": lambda: nodes.title("", "T"),
    "S": lambda: nodes.section("", nodes.title("", "S")),
    "p": lambda: nodes.paragraph("", "p"),
    "E": lambda: nodes.container("", nodes.raw("", '<figure class="sir-explorer">')),
    "(": lambda: nodes.raw("", '<form class="sir-exercise"><div>'),
    ")": lambda: nodes.raw("", "</div><input></form>"),
}


def cut(letters):
    """The letters of some blocks, with square brackets round each passage."""
    blocks = [BLOCKS[letter]() for letter in letters]
    letter = dict(zip(map(id, blocks), letters, strict=True))
    return "".join(
        f"[{''.join(letter[id(block)] for block in part)}]"
        if isinstance(part, Passage)
        else letter[id(part)]
        for part in in_passages(blocks)
    )


@pytest.mark.parametrize(
    "right",
    [
        "T",
        "T[pppppp][pp]SS",
        "T[pp][E][E][p]S",
        "T[ppppp(pppppppp)][p]",
        "T[p][(p(E)p)][p]",
    ],
)
def test_cuts(right):
    assert cut(right.replace("[", "").replace("]", "")) == right


def test_html_that_is_left_open_is_refused():
    with pytest.raises(ValueError, match=r"not closed in its section: <form"):
        cut("Tp(pS")
