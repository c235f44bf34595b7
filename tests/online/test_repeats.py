"""What a passing fault left out is passed over with a note, and a repeat gets it."""

import psutil
import pytest

import sebapp
from sebapp.io.online import folder, move_draft
from tests.online.servers import Answer
from tests.online.test_fetch import days, manifest
from tests.online.valley import CLEAR_DAY

BUSY = Answer(b"", 503)


def contents(out):
    files = {p.relative_to(out).as_posix(): p for p in out.rglob("*") if p.is_file()}
    found = {name: path.read_bytes() for name, path in files.items()}
    return found | {"sebapp-manifest.json": manifest(out) | {"fetched": ""}}


@pytest.mark.parametrize(
    ("pattern", "date", "said"),
    [
        ("dem_|cover_|ST_TRAD", CLEAR_DAY, "There is no DEM"),
        ("20210816_QA_PIXEL", CLEAR_DAY, "2021-08-16 was passed over. The catalogue's file store"),
        ("20210823_QA_PIXEL", None, "2021-08-23 was passed over"),
    ],
    ids=["ground and an optional band", "the day asked for", "a day of a span"],
)
def test_a_repeat_gives_what_an_undisturbed_fetch_does(online, fetch, pattern, date, said):
    span = () if date else ("--from", CLEAR_DAY, "--to", "2021-08-23")
    online.fail(pattern, BUSY)
    done = fetch(*span, date=date)
    assert (done.status, said in done.err) == (0, True)
    (fetch.out / "mine.txt").write_text("kept")
    online.faults.clear()
    assert "503" not in fetch(*span, date=date).err
    online.log.clear()
    assert (fetch(*span, date=date).status, online.log) == (0, [])
    repeated, fetch.out = fetch.out, fetch.out.with_name("undisturbed")
    fetch(*span, date=date)
    assert contents(repeated) == contents(fetch.out) | {"mine.txt": b"kept"}
    assert len(list(repeated.glob("SIM*"))) == len(days(repeated))


def test_a_repeat_that_cannot_help_leaves_the_folder_as_it_is(online, fetch, monkeypatch):
    online.fail("dem_", BUSY)
    fetch()
    before = contents(fetch.out)
    assert "There is no DEM" in fetch().err
    with monkeypatch.context() as patch:
        patch.setenv("SEBAPP_OFFLINE", "1")
        done = fetch()
    assert (done.status, "was not completed. Fetching is turned off" in done.err) == (0, True)
    online.faults.clear()
    (fetch.out / "dem.tif").write_bytes(b"the user's own")
    assert "dem.tif is not as it was fetched" in fetch().err
    assert contents(fetch.out) == before | {"dem.tif": b"the user's own"}


def test_what_the_catalogue_lacks_is_not_asked_for_again(online, fetch):
    online.fail("cover_", Answer(b"", 404))
    assert "There is no land cover" in fetch().err
    online.log.clear()
    assert (fetch().status, online.log) == (0, [])


def test_a_farther_candidate_that_fails_is_no_concern(online, fetch):
    online.fail("20210901_QA_PIXEL", BUSY)
    done = fetch(date="2021-08-14")
    assert online.count("20210901_QA_PIXEL")
    assert (done.status, days(fetch.out), "503" in done.err) == (0, [CLEAR_DAY], False)


def test_no_file_is_open_when_the_draft_is_moved(online, fetch, monkeypatch):
    """Windows would refuse the move. Kept scenes stand for any that the collector has not freed."""
    kept, still_open, add_dem, move = [], [], folder.add_dem, move_draft.put_in_place

    def moving(draft, final):
        still_open.extend(f.path for f in psutil.Process().open_files() if draft.name in f.path)
        move(draft, final)

    monkeypatch.setattr(folder, "add_dem", lambda *given: kept.append(add_dem(*given)))
    monkeypatch.setattr(move_draft, "put_in_place", moving)
    fetch.out.mkdir()
    (fetch.out / ".DS_Store").touch()  # as Finder leaves an empty folder
    assert (fetch().status, len(kept), still_open) == (0, 1, [])
    assert "elevation" in sebapp.open_scene(fetch.out)
