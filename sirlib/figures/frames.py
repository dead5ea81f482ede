"""Every frame of an explorer, packed small enough to travel inside the page.

The pack is deflated, and holds the length of a JSON header (4 bytes), the header,
then arrays of 16-bit integers, each number stored as its difference from the one
before. Whatever is the same in two frames is stored once. explorer.js unpacks it.

A piece of HTML is stored as the number of its outline, followed by its styles and
texts. Frames mostly share an outline, so the browser need not parse HTML at each move.
"""

import base64
import json
import math
import re
import zlib
from collections.abc import Callable, Hashable, Mapping
from html import unescape
from itertools import product
from typing import Any

import numpy as np

from sirlib.figures import markup
from sirlib.figures.controls import Control
from sirlib.figures.panel import Canvas, Mark

MAX_FRAMES = 5000
MAX_BYTES = 500_000
_STYLE_OR_TEXT = re.compile(r'(?<= style=")[^"]*|(?<=>)[^<]+')

Frame = tuple[list[Canvas], str]


class _Pool(dict[Any, int]):
    """Numbers things in the order in which they are first seen."""

    def number(self, thing: Hashable) -> int:
        return self.setdefault(thing, len(self))


def pack(
    draw: Callable[..., Frame], controls: Mapping[str, Control], first: Frame
) -> str:
    """Draw every combination of the controls' values; return the pack in base 64.

    ``first`` is the frame that the page starts with. It is not drawn again, since
    the script changes only what differs from it.
    """
    sizes = {name: len(control.values) for name, control in controls.items()}
    if (count := math.prod(sizes.values())) > MAX_FRAMES:
        raise _too_large(f"{count:,} frames", f"{MAX_FRAMES:,}", sizes)
    arrays, pens, marks = _Pool(), _Pool(), _Pool()
    outlines, pieces = _Pool(), _Pool()

    def number(mark: Mark) -> int:
        parts = [arrays.number(a.tobytes()) for a in mark[1:] if a is not None]
        return marks.number((pens.number(mark.pen), *parts))

    def piece(html: str) -> int:
        outline = outlines.number(_STYLE_OR_TEXT.sub("@", html))
        return pieces.number((outline, *map(unescape, _STYLE_OR_TEXT.findall(html))))

    frames = []
    starts = tuple(control.start for control in controls.values())
    for positions in product(*map(range, sizes.values())):
        values = [
            c.values[i] for c, i in zip(controls.values(), positions, strict=True)
        ]
        canvases, readouts = first if positions == starts else draw(*values)
        panels = [
            [piece(markup.texts(canvas)), *map(number, canvas.marks)]
            for canvas in canvases
        ]
        frames.append([piece(readouts), *panels])
    header = {
        "controls": [{"texts": c.texts, "start": c.start} for c in controls.values()],
        "pens": [[markup.template(p), p.kind in ("line", "area")] for p in pens],
        "lengths": [len(array) // 2 for array in arrays],
        "marks": list(marks),
        "outlines": list(outlines),
        "pieces": list(pieces),
        "frames": frames,
    }
    text = json.dumps(header, separators=(",", ":")).encode()
    numbers = np.frombuffer(b"".join(arrays), np.int16)
    steps = np.diff(numbers, prepend=np.int16(0)).astype("<i2")  # wraps, as it should
    packed = zlib.compress(len(text).to_bytes(4, "little") + text + steps.tobytes())
    if len(packed) > MAX_BYTES:
        raise _too_large(f"{len(packed) // 1000} kB", f"{MAX_BYTES // 1000} kB", sizes)
    return base64.b64encode(packed).decode()


def _too_large(size: str, limit: str, sizes: Mapping[str, int]) -> ValueError:
    grid = " × ".join(f"{count} of {name}" for name, count in sizes.items())
    return ValueError(
        f"this explorer takes {size} and the limit is {limit}. Its values are {grid}: "
        f"give {max(sizes, key=sizes.__getitem__)} fewer, or draw fewer points"
    )
