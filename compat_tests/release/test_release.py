"""What a release wrote and offered still holds. Fields may be added; any other change needs a reason.

The reasons are `[[change]]` tables in the release's `changes/*.toml`:

    files     patterns of the stored files that it concerns
    reason    why they change
    options   added to the call, to get the release's numbers back
    places    regular expressions of what may differ: JSON paths, CSV columns or lines of text
    within    how far a number at those places may move; without it, any way
"""

import csv
import io
import json
import re
import tomllib
from fnmatch import fnmatch

import pytest

from compat_tests.release.record import flags, public_api
from compat_tests.support import FIXTURES, command

RELEASE = FIXTURES / "release-0.1.0"
# Messages may be reworded.
PROSE = re.compile(r"\b(version|warnings|notes)$")


def stored(name):
    return (RELEASE / name).read_bytes().decode()


CALLS = json.loads(stored("calls.json"))
CHANGES = [
    change
    for path in sorted((RELEASE / "changes").glob("*.toml"))
    for change in tomllib.loads(path.read_text(encoding="utf-8"))["change"]
]


def is_for(change, name):
    return any(fnmatch(name, pattern) for pattern in change["files"])


def differences(old, new, place="", allowed=lambda _place: 0.0):
    """The places where the new value lacks or changes something of the old."""
    if PROSE.search(place):
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            difference
            for key, value in old.items()
            for difference in (
                differences(value, new[key], f"{place}/{key}", allowed) if key in new else [f"{place}/{key}"]
            )
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [difference for n, pair in pairs for difference in differences(*pair, f"{place}/{n}", allowed)]
    if isinstance(old, float) and isinstance(new, int | float):
        # The last bits of exp and log depend on the processor.
        return (
            [] if new == pytest.approx(old, rel=1e-9, abs=0) or abs(new - old) <= allowed(place) else [place]
        )
    return [] if old == new else [place]


def csv_rows(text):
    def value(cell):
        return float(cell) if re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", cell) else cell

    return [{key: value(cell) for key, cell in row.items()} for row in csv.DictReader(io.StringIO(text))]


@pytest.mark.parametrize("name", CALLS)
def test_a_call_writes_what_the_release_wrote(name, monkeypatch):
    changes = [change for change in CHANGES if is_for(change, name)]
    places = [place for change in changes if "within" not in change for place in change.get("places", [])]

    def allowed(found):
        bounded = (
            change for change in changes if any(re.search(place, found) for place in change.get("places", []))
        )
        return max((change.get("within", 0.0) for change in bounded), default=0.0)

    def unexplained(found):
        return [text for text in found if not any(re.search(place, text) for place in places)]

    monkeypatch.chdir(RELEASE)
    ran = command(*CALLS[name], *(option for change in changes for option in change.get("options", [])))
    assert ran.exit_code < 2, ran.stderr
    old, new = stored(name), ran.stdout_bytes.decode()
    if name.endswith((".json", ".csv")):
        read = json.loads if name.endswith(".json") else csv_rows
        assert unexplained(differences(read(old), read(new), allowed=allowed)) == []
    else:
        assert unexplained(new.split("\n")) == unexplained(old.split("\n"))


def test_every_change_has_a_reason_and_a_file():
    for change in CHANGES:
        assert change["reason"].strip()
        assert any(is_for(change, name) for name in CALLS), change


def test_a_changed_number_and_a_lost_field_are_differences():
    old = {"ph": 7.0, "totals": {"Ca": 1.0}, "steps": [1, 2]}
    assert differences(old, old | {"added": 1}) == []
    assert differences(old, {"ph": 7.000001, "totals": {}, "steps": [1]}) == ["/ph", "/totals/Ca", "/steps"]


def test_every_call_of_the_public_api_still_works():
    now = public_api()
    for name, old in json.loads(stored("api.json")).items():
        new = now[name]
        positional = [one for one in old if one[1].startswith("POSITIONAL")]
        assert [one[:2] for one in new[: len(positional)]] == [one[:2] for one in positional], name
        by_name = {one[0]: one for one in new}
        for parameter, _, default in old:
            assert default in (None, by_name[parameter][2]), (name, parameter)
        added = [one for one in new if one[0] not in {parameter for parameter, _, _ in old}]
        assert all(default is not None or kind.startswith("VAR") for _, kind, default in added), name


def test_every_flag_still_works():
    now, released = flags(), json.loads(stored("flags.json"))
    for name, old in released.items():
        new = now[name]
        assert not new["choices"] or set(old["choices"]) <= set(new["choices"]), name
        assert (new["is_flag"], new["multiple"]) == (old["is_flag"], old["multiple"]), name
        assert old["required"] or not new["required"], name
    commands = {name.split()[0] for name in released}
    assert not [
        name for name in now.keys() - released if now[name]["required"] and name.split()[0] in commands
    ]
