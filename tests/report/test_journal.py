"""Figures at the widths of a journal's columns."""

import matplotlib
import pytest

from stopgo.errors import InputError
from stopgo.report.figures import draw
from stopgo.report.figures.labels import fit_labels
from stopgo.report.figures.style import legend, panels, styled
from tests.report.labels import saved_with_faults

_MM = 25.4
_TALLEST = 240  # mm
# The most crowded, and each way of laying panels out. Drawing them all at both widths would take a minute.
_CROWDED = "influence-network traces herd-checks"
_NARROWED = "fig2-rates leaders posteriors fit coexistence"


@pytest.mark.parametrize(
    ("width", "names"), [(85, f"{_CROWDED} {_NARROWED}"), (170, _CROWDED)], ids=[85, 170]
)
def test_no_labels_collide_and_the_fonts_are_truetype(dated, width, names):
    for name in names.split():
        figure = draw(dated, name, width)
        with matplotlib.rc_context({"pdf.fonttype": 3}):
            pdf, faults = saved_with_faults(figure)
        assert faults == [], name
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf
        assert figure.get_figwidth() * _MM == pytest.approx(width)
        assert figure.get_figheight() * _MM < _TALLEST


def test_labels_that_would_collide_are_made_to_fit():
    with styled(85):
        figure, axes = panels(1, 2, 1.5, sharey=True)
        for place, ax in enumerate(axes):
            ax.plot([0, 5e5], [0, 13], label=f"One of the two long names in the legend, {place}")
            ax.set(title="A title that is longer than its panel", xticks=range(0, 500_001, 50_000))
        axes[0].set_yticks(range(14), [f"cow {k}" for k in range(14)])
        axes[0].invert_yaxis()
        legend(figure, axes)
        assert len(saved_with_faults(figure)[1]) > 10
        fit_labels(figure)
    assert saved_with_faults(figure)[1] == []
    assert len(axes[0].get_yticklabels()) == 14


@pytest.mark.parametrize("width", [3.3, 0, float("nan"), "85mm", 2000])
def test_a_width_must_be_in_millimetres(dated, width):
    with pytest.raises(InputError, match="millimetres from 75 to 300"):
        draw(dated, "speed", width)
