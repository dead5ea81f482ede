"""Explorers, figures and tables, each shown in the way that suits where it runs."""

import os
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TypeVar

from IPython.display import HTML, display

from sirlib import arguments
from sirlib.figures import frames, markup
from sirlib.figures.controls import Control
from sirlib.figures.panel import Canvas, Panel
from sirlib.language import say

Drawing = TypeVar("Drawing", bound=Callable[..., Mapping[str, str] | None])


def explorer(
    *panels: Panel, alt: str, caption: str, **controls: Control
) -> Callable[[Drawing], Drawing]:
    """Decorate a drawing function to show it at once, with controls.

    The function is given a canvas for each panel, then each control's value by
    name, and returns its read-outs as a dict of texts. A notebook calls it on
    every move. The book's build calls it for every combination of values, and the
    page replays those frames.

    ``alt`` gives the picture's message to those who cannot see it; ``caption`` is
    printed underneath.
    """
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise arguments.refusal(
                name, control, "a slider, choice, play or run_again"
            )

    def show(function: Drawing) -> Drawing:
        def draw(*values: object) -> frames.Frame:
            canvases = [Canvas(panel) for panel in panels]
            numbers = function(*canvases, **dict(zip(controls, values, strict=True)))
            return canvases, markup.readouts(numbers)

        if controls and not _building_book():
            from sirlib.figures.live import widget

            display(widget(draw, controls, alt, caption))
            return function
        canvases, numbers = draw(*(c.values[c.start] for c in controls.values()))
        body = markup.picture(canvases, alt)
        if controls:
            pack = frames.pack(draw, controls, first=(canvases, numbers))
            body += (
                f'<div class="sir-controls">'
                f"{''.join(map(markup.control, controls.values()))}"
                '<button type="button" class="sir-reset" disabled>'
                f"{escape(say('Reset'))}</button></div>"
                f'<output class="sir-readouts">{numbers}</output>'
                f'<script type="text/plain">{pack}</script>'
            )
        elif numbers:
            body += f'<div class="sir-readouts">{numbers}</div>'
        _html(
            f'<figure class="sir-{"explorer" if controls else "figure"}">{body}'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )
        return function

    return show


def figure(*panels: Panel, alt: str, caption: str) -> Callable[[Drawing], Drawing]:
    """Decorate a drawing function to show it at once: an explorer with no controls."""
    return explorer(*panels, alt=alt, caption=caption)


def table(columns: Mapping[str, Iterable[object]], *, caption: str) -> None:
    """Show columns of ready-formatted values under their headings."""
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in columns)
    rows = "".join(
        f"<tr>{''.join(map(_cell, row))}</tr>"
        for row in zip(*columns.values(), strict=True)
    )
    _html(
        f'<div class="sir-table" role="group" tabindex="0" '
        f'aria-label="{escape(caption)}"><table><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>"
    )


def _cell(value: object) -> str:
    """Short values stay on one line; sentences wrap."""
    text = str(value)
    return f"<td{' class=sir-long' * (len(text) > 16)}>{escape(text)}</td>"


def _building_book() -> bool:
    """The book's build sets this variable for the kernels that it starts."""
    return os.environ.get("SIRLIB_BOOK") == "1"


def _html(text: str) -> None:
    display(HTML(text if _building_book() else markup.stylesheet() + text))
