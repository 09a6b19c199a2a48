from dataclasses import replace

import numpy as np
import pytest

from aquadeck.inputs.loading import load
from compat_tests.support import DECKS, deck_id
from models.core.results import each_result


def described(results, n):
    notices = [notice.text for notice in results.outcomes.notices if notice.where[n]]
    columns = [results.pe, results.ionic_strength, results.extra["iterations"]]
    columns += [*results.concentration.values(), *results.saturation_indices.values()]
    return results.outcomes.statuses[n], notices, [column[n] for column in columns]


@pytest.mark.parametrize(
    "deck", [d for d in DECKS if d.parent.name in ("archem", "wateqf", "watspec")], ids=deck_id
)
def test_each_sample_gets_what_it_would_as_the_only_one_of_its_deck(deck):
    case = load(deck, {})
    together = replace(case, settings=replace(case.settings, each_alone=True))
    for water, found in zip(case.problem.waters, each_result(together.solve()), strict=True):
        job = replace(case.problem.jobs[0], waters=(water,))
        [alone] = replace(case, problem=replace(case.problem, jobs=(job,))).solve()
        np.testing.assert_equal(described(*found), described(alone, 0))
