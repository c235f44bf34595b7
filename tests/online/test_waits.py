"""Busy services are waited for, within a bound and in the user's sight. No test really waits."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import sebapp
from sebapp import credits
from sebapp.io.online import cache, client, signing
from tests.online.servers import Answer
from tests.online.valley import CLEAR_DAY

SPAN = "--from", "2021-07-01", "--to", "2021-09-20"


def limited(seconds):
    return Answer({"message": f"Rate limit is exceeded. Try again in {seconds} seconds."}, 429)


@pytest.fixture
def waits(monkeypatch):
    """The pauses of a second or more, which are skipped."""
    asked, pause = [], client.Client.pause

    def skipping(self, seconds=0):
        if seconds >= 1:
            asked.append(seconds)
        pause(self, seconds if seconds < 1 else 0)

    monkeypatch.setattr(client.Client, "pause", skipping)
    return asked


@pytest.mark.parametrize(("seconds", "times"), [(45, 1), (23, 2), (23, 5), (120, 1)])
def test_a_stated_wait_for_a_token_is_kept_once_and_said(online, fetch, waits, seconds, times):
    online.fail("token/landsat", limited(seconds), times=times)
    done = fetch("--list", *SPAN, date=None)
    assert (done.status, online.count("token")) == (0, times + 1)
    assert waits == pytest.approx([seconds + 1] * times, abs=1)
    said = f"token service is limiting requests (HTTP 429). Trying again in {seconds} s."
    assert done.err.count(said) == times


def test_a_wait_of_over_two_minutes_is_left_to_the_user(online, fetch, waits):
    online.fail("token", limited(600))
    assert "(HTTP 429). Try again in 10 minutes." in fetch().err
    assert (waits, online.count("token")) == ([], 1)


def test_a_failed_token_is_asked_for_once_by_a_fetch_and_anew_by_the_next(online, fetch):
    online.fail("token", Answer(b"", 504))
    assert "token service is out of order (HTTP 504)" in fetch(*SPAN, date=None).err
    assert online.count("token") == len(client.PAUSES) + 1
    online.faults.clear()
    assert fetch("--list").status == 0


def test_a_wait_is_logged_in_python_and_can_be_cancelled(online, valley, tmp_path, caplog):
    online.fail("token", limited(100), times=1)

    def progress(_):
        if "Trying again in 100 s" in caplog.text:
            raise KeyboardInterrupt

    with caplog.at_level(logging.WARNING, "sebapp"), pytest.raises(KeyboardInterrupt):
        sebapp.fetch(valley.place, CLEAR_DAY, size=2, out=tmp_path / "a", progress=progress)
    assert online.count("token") == 1
    # The cancelled wait holds up no other fetch.
    assert len(sebapp.list_scenes(valley.place, size=2, start=CLEAR_DAY, end=CLEAR_DAY)) == 1


def test_a_fetch_behind_another_s_token_is_told_so(online, monkeypatch):
    monkeypatch.setattr(client, "NOTICEABLE_WAIT", 0)
    asked, told, said = threading.Event(), threading.Event(), []
    online.fail("token", lambda _, usual: asked.set() or (told.wait(60) and usual))
    asset = signing.Asset("c", f"{online.url}/store/a")

    def on_wait(reason):
        said.append(reason)
        told.set()

    with cache.session() as first, cache.session(on_wait) as second, ThreadPoolExecutor() as pool:
        token = pool.submit(signing.token_for, first, asset)
        assert asked.wait(60)
        assert signing.token_for(second, asset) == token.result()
    assert said == ["The catalogue's token service is slow to answer.", ""]
    assert online.count("token") == 1


@pytest.mark.parametrize(
    "content",
    [
        {"reason": "Something went wrong.", "error": True},
        b"Unexpected error while streaming data: timeoutReached",
    ],
)
def test_open_meteo_s_error_under_http_200_is_outlasted(online, fetch, content):
    online.fail("archive", Answer(content), times=2)
    assert credits.OPEN_METEO in fetch().out
    assert (online.count("archive"), online.count("power")) == (3, 0)
