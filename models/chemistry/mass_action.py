"""The two laws that every port applies to whole columns of samples."""

from collections.abc import Mapping

import numpy as np

from models.numerics.arrays import Floats, weighted_sum


def activity_product(factor: Floats, activity: Mapping[str, Floats], powers: Mapping[str, float]) -> Floats:
    """The factor times the activities raised to whole powers, by multiplying, which beats `**`."""
    product = factor
    for name, power in powers.items():
        for _ in range(abs(int(power))):
            product = product * activity[name] if power > 0 else product / activity[name]
    return product


def log_activity_products(
    activity: Mapping[str, Floats], reactions: Mapping[str, Mapping[str, float]]
) -> dict[str, Floats]:
    """log IAP of each reaction: NaN where one of its species is absent."""
    used = {name for reaction in reactions.values() for name in reaction}
    logs = {name: np.log10(np.where(activity[name] > 0, activity[name], np.nan)) for name in used}
    return {name: weighted_sum(logs, reaction) for name, reaction in reactions.items()}
