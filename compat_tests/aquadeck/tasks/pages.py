"""What the tests of validate share."""

from aquadeck.inputs.loading import load
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.rerun import Rerun
from legacy_io.printout.lines import read_printout


def checked(deck, page, machine=None, **options):
    """A validation under one edition, without the search for causes, which takes most of the time."""
    return check(Rerun(load(deck, options)), read_printout(page), machine)
