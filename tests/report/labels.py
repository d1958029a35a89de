"""What is wrong with a figure's labels, judged by the boxes of the texts that are really drawn."""

import io
from itertools import combinations
from unittest import mock

from matplotlib.text import Text
from matplotlib.transforms import Bbox

_POINTS = 72  # to the inch, which is how a PDF is laid out
_SLACK = 0.3  # points; a box is a little larger than its letters
_SMALLEST = 6


def saved_with_faults(figure):
    """The figure's PDF, as a user would save it; and its labels that collide, are cut off or are tiny."""
    boxes, drawn, stream = {}, Text.draw, io.BytesIO()

    def draw(text, renderer):
        drawn(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer).padded(-_SLACK)

    with mock.patch.object(Text, "draw", draw):
        figure.savefig(stream, format="pdf")
    page = Bbox.from_bounds(0, 0, *(_POINTS * figure.get_size_inches()))
    faults = [
        f"{first.get_text()!r} collides with {second.get_text()!r}"
        for first, second in combinations(boxes, 2)
        if boxes[first].overlaps(boxes[second])
    ]
    for text, box in boxes.items():
        if not (page.contains(*box.min) and page.contains(*box.max)):
            faults.append(f"{text.get_text()!r} is cut off")
        if text.get_fontsize() < _SMALLEST:
            faults.append(f"{text.get_text()!r} is too small")
    return stream.getvalue(), faults if boxes else ["it has no labels"]
