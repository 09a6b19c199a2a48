"""Cuts a file of pages into jobs, and finds the decks that may have made each. A validation then decides."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import nlargest, nsmallest
from typing import NamedTuple

from aquadeck.tasks.archive.contents import Content, DeckRun
from aquadeck.tasks.archive.samples import DeckSample, PrintedSample

# Shares of a deck's title and input that a sample shows. OCR loses some, and chance supplies a few.
_LIKELY, _POSSIBLE, _AS_GOOD = 0.55, 0.3, 0.1
# These bound the work for each sample, whatever the size of the archive.
_RAREST_TOKENS = 100
_DECKS_FOR_A_TOKEN = 20
_MOST_FOLLOWED = 12
_MOST_TRIED = 4
_MOST_LOST = 20  # samples, between two that a page has


class Candidate(NamedTuple):
    run: DeckRun
    likeness: float  # the sum over its samples of the share of their titles and input that the job shows
    title_share: float  # of the words of its titles, that the job shows


@dataclass(frozen=True)
class PrintedJob:
    """The lines from `start` to `stop` of a file, with the likeliest decks first."""

    page: Content
    number: int
    start: int
    stop: int
    programs: Sequence[str]
    candidates: Sequence[Candidate] = ()


class _Position(NamedTuple):
    """A sample of a deck, both by their places in a list."""

    run: int
    sample: int


@dataclass
class _OpenJob:
    samples: list[PrintedSample] = field(default_factory=list)
    # For each deck that it may be of: the deck's sample for each of its own, and the sum of their shares.
    followed: dict[int, tuple[list[int], float]] = field(default_factory=dict)


class DeckIndex:
    """The decks' samples by their words and numbers, so that no page is set against every deck."""

    def __init__(self, runs: Sequence[DeckRun]) -> None:
        self._runs = runs
        self._positions: dict[str, list[_Position]] = defaultdict(list)
        for number, run in enumerate(runs):
            seen: set[DeckSample] = set()
            for position, sample in enumerate(run.samples):
                for token in () if sample in seen else sample.title | sample.inputs:
                    self._positions[token].append(_Position(number, position))
                seen.add(sample)

    def jobs(self, page: Content) -> list[PrintedJob]:
        if not page.samples:
            return [PrintedJob(page, 1, 0, page.line_count, [page.program or ""])]
        jobs = list(self._grouped(page.samples))
        starts = [0, *(job.samples[0].start for job in jobs[1:]), page.line_count]
        return [
            PrintedJob(page, n + 1, starts[n], starts[n + 1], job.samples[0].programs, self._candidates(job))
            for n, job in enumerate(jobs)
        ]

    def _grouped(self, samples: Sequence[PrintedSample]) -> Iterator[_OpenJob]:
        job = _OpenJob()
        for sample in samples:
            matches = self._matches(sample)
            if job.samples and not self._extend(job, sample, matches):
                yield job
                job = _OpenJob()
            if not job.samples:
                job = _OpenJob(
                    [sample], {run: ([position], share) for run, (position, share) in matches.items()}
                )
        yield job

    def _extend(self, job: _OpenJob, sample: PrintedSample, matches: dict[int, tuple[int, float]]) -> bool:
        """Add the sample to the job, unless it starts another."""
        if sample.opens_job or set(sample.programs).isdisjoint(job.samples[-1].programs):
            return False
        best = max((share for _, share in matches.values()), default=0.0)
        followed = {}
        for run, (positions, total) in job.followed.items():
            rest = self._runs[run].samples[positions[-1] + 1 : positions[-1] + 1 + _MOST_LOST]
            shares = [_share(own, sample) for own in rest]
            if shares and max(shares) >= max(best - _AS_GOOD, _POSSIBLE):
                step = next(n for n, share in enumerate(shares) if share >= max(shares) - _AS_GOOD)
                followed[run] = positions, total + shares[step]
                positions.append(positions[-1] + 1 + step)
        if not job.followed:
            # Samples that no deck has, unless they are the damaged first ones of this sample's deck.
            count = len(job.samples)
            followed = {
                run: ([*range(position - count, position + 1)], share)
                for run, (position, share) in matches.items()
                if position >= count
            }
        if not followed and (job.followed or matches):
            return False
        job.samples.append(sample)
        job.followed = followed
        return True

    def _matches(self, sample: PrintedSample) -> dict[int, tuple[int, float]]:
        """For the decks that have a sample like it: which, and how like."""
        tokens = (token for token in sample.title | sample.numbers if token in self._positions)
        rarest = nsmallest(_RAREST_TOKENS, tokens, key=lambda token: (len(self._positions[token]), token))
        positions = sorted(
            {place for token in rarest for place in self._positions[token][:_DECKS_FOR_A_TOKEN]}
        )
        matches: dict[int, tuple[int, float]] = {}
        for run, position in positions:
            if self._runs[run].deck.program in sample.programs:
                share = _share(self._runs[run].samples[position], sample)
                if share >= _LIKELY and share > matches.get(run, (0, 0.0))[1]:
                    matches[run] = position, share
        return dict(nlargest(_MOST_FOLLOWED, matches.items(), key=lambda match: match[1][1]))

    def _candidates(self, job: _OpenJob) -> list[Candidate]:
        def likeness(run: int) -> tuple[float, int]:
            """Of two decks that fit alike, the one with no samples to spare."""
            return round(job.followed[run][1], 6), -len(self._runs[run].samples)

        candidates = []
        for run in nlargest(_MOST_TRIED, job.followed, key=likeness):
            titles = [self._runs[run].samples[position].title for position in job.followed[run][0]]
            shown = sum(len(title & sample.title) for title, sample in zip(titles, job.samples, strict=True))
            count = sum(map(len, titles))
            candidates.append(Candidate(self._runs[run], likeness(run)[0], shown / count if count else 1.0))
        return candidates


def _share(own: DeckSample, sample: PrintedSample) -> float:
    count = len(own.title) + len(own.inputs)
    return (len(own.title & sample.title) + len(own.inputs & sample.numbers)) / count if count else _POSSIBLE
