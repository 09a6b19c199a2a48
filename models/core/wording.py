"""Lists of names and samples, as messages give them."""

from collections.abc import Sequence

SAMPLES_LISTED = 5


def listed(items: Sequence[object], limit: int = 10, count: int = 0) -> str:
    """The first few, and how many more. `count` is the number of all, if only the first are given."""
    shown = items[:limit]
    more = (count or len(items)) - len(shown)
    return ", ".join(map(str, shown)) + f" and {more} more" * (more > 0)


def samples_named(numbers: Sequence[int], count: int = 0) -> str:
    return f"sample{'s' * (len(numbers) > 1)} {listed(numbers, SAMPLES_LISTED, count)}"
