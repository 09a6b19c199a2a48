"""Mass action and the balances, for whole columns of samples."""

from collections.abc import Mapping

import numpy as np

from models.numerics.arrays import Bools, Floats, weighted_sum
from models.numerics.machines import current_trial

_SETTLED = 1e-10  # the change in a pass at which a corrected run stops, as a fraction
_NOISE = 100  # operations' worth of round-off, which a pass on an old machine never gets below


def activity_product(factor: Floats, activity: Mapping[str, Floats], powers: Mapping[str, float]) -> Floats:
    """The factor times the activities raised to whole powers, by multiplying, which beats `**`."""
    product = factor
    for name, power in powers.items():
        values = activity[name]
        for _ in range(abs(int(power))):
            product = product * values if power > 0 else product / values
    return product


def log_activity_products(
    activity: Mapping[str, Floats], reactions: Mapping[str, Mapping[str, float]]
) -> dict[str, Floats]:
    """log IAP of each reaction: NaN where one of its species is absent."""
    used = {name for reaction in reactions.values() for name in reaction}
    logs = {name: log_of_positive(activity[name]) for name in used}
    return {name: weighted_sum(logs, reaction) for name, reaction in reactions.items()}


def log_of_positive(values: Floats) -> Floats:
    """log10, and NaN for what is absent."""
    return np.log10(np.where(values > 0, values, np.nan))


def charge_balance_percent(cations: Floats, anions: Floats) -> Floats:
    """The excess of cations over the sum of both, not their mean (Wigley, 1977, equation 34)."""
    return 100 * (cations - anions) / (cations + anions)


def has_settled(concentrations: Floats, before: Floats) -> Bools:
    """The samples in which no species has changed. The matrices are species by samples."""
    trial = current_trial()
    change = max(_SETTLED, _NOISE * trial.machine.epsilon) if trial and not trial.underflows else _SETTLED
    return np.asarray((np.abs(concentrations - before) <= change * np.abs(before) + 1e-250).all(axis=0))
