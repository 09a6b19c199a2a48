"""The style that figures share, and saving them."""

from xml.etree import ElementTree

import matplotlib
import pytest

from aquadeck import AquadeckError
from aquadeck.outputs.figures import drawing, encode, label, save, tick_logarithms

AWKWARD = "$\\nonsense{ $5 <well> \x00 井"


@pytest.fixture(scope="module")
def figure():
    with drawing(3, 2) as figure:
        axes = figure.subplots()
        axes.bar([label(f"{AWKWARD}{n}") for n in range(3)], [1e-9, 1e-7, 1e-5], log=True)
        axes.set_title(label(AWKWARD))
        tick_logarithms(axes.yaxis)
    return figure


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_extension_chooses_the_format(figure, tmp_path, name, start):
    save(figure, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_users_text_stays_text_and_their_settings_stay_theirs(figure):
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        picture = encode(figure, "svg")
        assert matplotlib.rcParams["font.size"] == 30
    assert ElementTree.fromstring(picture).tag.endswith("svg")
    assert "10⁻⁷" in [tick.get_text() for tick in figure.axes[0].get_yticklabels()]


def test_a_figure_that_cannot_be_saved_leaves_nothing(figure, tmp_path):
    (deck := tmp_path / "deck.svg").write_text("99")
    for name, message in [("a.gif", "must end in"), ("no/a.svg", "cannot be written"), (deck, "is an input")]:
        with pytest.raises(AquadeckError, match=message):
            save(figure, tmp_path / name, [deck])
    assert (list(tmp_path.iterdir()), deck.read_text()) == ([deck], "99")
