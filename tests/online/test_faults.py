"""Each fault gets one plain message or a note, and leaves nothing half made."""

import json
import logging
import subprocess
import sys
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

import sebapp
from sebapp.io.online import client, gallery, request, signing, weather
from tests.online.servers import Answer, Services, ranged
from tests.online.valley import CLEAR_DAY, name_of
from tests.support import ROOT

HTML = b"<!DOCTYPE html><html><body>Service unavailable</body></html>"


def refusal(done, fetch):
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("Error: ")
    assert done.err.count("\n") == 1
    assert [p.name for p in fetch.out.parent.iterdir() if p.name != "cache"] == []
    return done.err


def nulls(names=("temperature_2m", "shortwave_radiation"), since=""):
    def answer(_, usual):
        hourly = usual.content["hourly"]
        for name in names:
            pairs = zip(hourly["time"], hourly[name], strict=True)
            hourly[name] = [value if time < since else None for time, value in pairs]
        return usual

    return answer


def no_sun(_, usual):
    sun = usual.content["properties"]["parameter"]["ALLSKY_SFC_SW_DWN"]
    sun.update(dict.fromkeys(sun, -999.0))
    return usual


def halved(world):
    def answer(asked, _):
        path = world.folder / asked.path.removeprefix("/store/")
        with path.open("rb") as file:
            return ranged(asked, file, path.stat().st_size // 2)

    return answer


def scrambled(asked, usual):
    is_header = asked.headers["Range"].startswith("bytes=0-")
    return usual if is_header else usual._replace(content=usual.content[::-1])


@pytest.mark.parametrize(
    ("pattern", "answer", "said"),
    [
        ("search", Answer(b"Gateway timeout", 504), "out of order (HTTP 504). Try again"),
        ("search", Answer(HTML), "not understood. If this network has a log-in page"),
        ("search", Answer({"features": [{"id": 1}]}), "not understood"),
        ("search", Answer({"detail": "No\x1b[2J\n[red]way"}, 422), "HTTP 422: No [2J [red]way)"),
        ("token", Answer({"token": 3}), "token service sent a reply that is not understood"),
        ("token", Answer(b"", 429), "is limiting requests (HTTP 429)"),
        ("SR_B4", Answer(HTML), "_SR_B4.TIF is not a GeoTIFF. The fault is the service's: choose"),
        ("QA_PIXEL", Answer(HTML), "_QA_PIXEL.TIF is not a GeoTIFF"),
        ("SR_B4", Answer(b""), "_SR_B4.TIF is not a GeoTIFF"),
        ("SR_B4", Answer(b"II*\0" + bytes(range(256))), "_SR_B4.TIF is cut short or damaged"),
        ("SR_B4", halved, "_SR_B4.TIF is cut short"),
        ("SR_B4", scrambled, "_SR_B4.TIF is cut short or damaged"),
        ("SR_B4", lambda _, usual: usual._replace(cut=True), "broke off its reply"),
        ("ST_B10", Answer(b"<Error>BlobNotFound</Error>", 404), "is missing (HTTP 404)"),
        ("MTL", Answer(HTML), "_MTL.txt is cut short, or is not this product's metadata"),
        ("MTL", lambda _, usual: Answer(usual.content[:900]), "_MTL.txt is cut short"),
        ("store", Answer(b"", 403), "with a new token too"),
    ],
)
def test_a_fault_is_one_message_and_is_not_cached(online, fetch, valley, pattern, answer, said):
    online.fail(pattern, halved(valley) if answer is halved else answer)
    assert said in refusal(fetch(), fetch)
    assert online.count(pattern) < 60
    online.faults.clear()
    assert fetch().status == 0


def test_no_network(fetch):
    assert "catalogue cannot be reached. Check the network" in refusal(fetch(), fetch)


def test_an_empty_search(online, fetch, recorded):
    online.fail("search", Answer(recorded("pc/search-empty")))
    assert "no Landsat scene of" in refusal(fetch(), fetch)


def test_only_cloud_or_only_products_without_thermal(online, fetch):
    cloudy = fetch("--from", "2021-07-30", "--to", "2021-08-01", date=None)
    assert "free of cloud and snow. Try another season" in refusal(cloudy, fetch)
    cold = fetch("--from", "2021-08-07", "--to", "2021-08-09", date=None)
    assert "thermal band that ET needs" in refusal(cold, fetch)


def test_passing_faults_are_outlasted(online, fetch):
    online.fail("search", Answer(b"", 503), times=3)
    online.fail("token", Answer(b"", 429), times=2)
    online.fail("SR_B5", Answer(b"<Error>ServerBusy</Error>", 503), times=2)
    online.fail("SR_B6", lambda _, usual: usual._replace(cut=True), times=1)
    done = fetch()
    assert (done.status, done.err) == (0, "")


def test_pauses_grow_and_heed_the_service_within_a_bound(online, fetch, recorded, monkeypatch):
    pauses = []
    monkeypatch.setattr(client.Client, "pause", lambda _, seconds=0: pauses.append(seconds))
    for answer, expected in (
        (Answer(b"", 500), client.PAUSES),
        (Answer(b"", 429, {"Retry-After": 7}), [7] * 17),
        (Answer(recorded("pc/error-429"), 429), [23] * 5),
        (Answer(b"", 429, {"Retry-After": 3600}), []),
    ):
        online.faults.clear(), online.log.clear(), pauses.clear()
        online.fail("search", answer)
        done = fetch()
        *waits, done.err = done.err.splitlines(keepends=True)
        refusal(done, fetch)
        noticeable = [pause for pause in expected if pause >= client.NOTICEABLE_WAIT]
        assert [line.partition("again in ")[2] for line in waits] == [
            f"{pause} s.\n" for pause in noticeable
        ]
        assert online.count("search") == len(expected) + 1
        for pause, least in zip(filter(None, pauses), expected, strict=True):
            assert least <= pause <= 1.25 * least


def test_a_silent_service_times_out(online, fetch, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUTS", (5, 0.2))
    online.fail("search", lambda _, usual: online.closed.wait(60) and usual)
    assert "did not answer in time" in refusal(fetch(), fetch)


def test_a_token_is_renewed_when_refused_or_old(online, fetch, monkeypatch, tmp_path):
    online.fail("MTL", lambda _, usual: online.tokens.clear() or usual, times=1)
    assert fetch().status == 0
    assert online.count("token/landsat") == 2
    later = time.time() + 44.5 * 60
    monkeypatch.setattr(signing.time, "time", lambda: later)
    online.log.clear()
    fetch.out = tmp_path / "later"
    assert fetch(date="2021-09-17").status == 0
    assert online.count("token/landsat") == 1


def test_no_token_reaches_a_log_a_message_or_a_file(online, fetch, valley, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    online.fail("URAD", lambda asked, _: Answer(asked.query["sig"].encode(), 403))
    online.fail("SR_B4", lambda _, usual: usual._replace(cut=True), times=3)
    with pytest.raises(sebapp.SebappError) as broken:
        sebapp.fetch(valley.place, CLEAR_DAY, size=6, out=fetch.out)
    done = fetch()
    assert "ST_URAD was left out" in done.err
    said = done.out + done.err + caplog.text + "".join(traceback.format_exception(broken.value))
    assert "/store/" in caplog.text
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert len(online.issued) > 3
    assert [t for t in online.issued if t in said or t.encode() in stored] == []


def test_what_is_optional_is_left_out_with_a_note(online, fetch, command, tmp_path):
    online.fail("ST_TRAD", Answer(HTML))
    online.fail("dem_0", Answer(b"", 404))
    online.fail("token/esa", Answer(b"", 500))
    done = fetch()
    for said in ("ST_TRAD was left out", "There is no DEM", "There is no land cover"):
        assert said in done.err
    ran = command("run", fetch.out, "--out", tmp_path / "results", "--layers", "et24")
    assert (ran.status, "There is no DEM" in ran.err) == (0, True)


def test_a_broken_date_does_not_end_a_span(online, fetch):
    online.fail("20210715_SR_B2|20210901_QA_PIXEL", Answer(HTML))
    done = fetch("--from", "2021-07-01", "--to", "2021-09-02", date=None)
    assert sorted(p.name for p in fetch.out.glob("SIM*")) == [
        name_of(CLEAR_DAY),
        name_of("2021-08-23"),
    ]
    assert "2021-07-15 was passed over" in done.err
    assert "2021-09-01 was passed over" in done.err


def test_null_weather_falls_back_and_then_is_refused(online, fetch, recorded, tmp_path):
    online.fail("archive", nulls())
    online.fail("power", no_sun, times=3)  # the three pieces of one year
    said = refusal(fetch(), fetch)
    assert "Open-Meteo has gaps on that day. NASA POWER has gaps on that day." in said
    assert "--no-weather" in said
    assert "from NASA POWER instead" in fetch().err
    online.fail("power", Answer(recorded("power/error"), 422))
    online.faults[0][1] = Answer(recorded("open-meteo/error-400"), 400)
    fetch.out = tmp_path / "other" / "fetched"
    said = fetch(date="2021-09-17").err
    assert "Latitude must be in range" in said
    assert "shorten your requested time extent" in said
    assert "--weather FILE" in fetch("--no-weather", date="2021-09-17").out
    assert not (fetch.out / "weather.csv").exists()


def test_dates_too_recent_for_the_weather(online, fetch, monkeypatch):
    for module in (request, weather):
        monkeypatch.setattr(module, "today", lambda: date(2021, 9, 19))
    online.fail("archive", nulls(since="2021-09-14"))
    online.fail("power", no_sun)
    assert "too recent: the services are about a week behind" in refusal(
        fetch(date="2021-09-17"), fetch
    )
    done = fetch("--from", "2021-08-30", "--to", "2021-12-31", date=None)
    assert (done.status, "no weather yet: 2021-09-17" in done.err) == (0, True)
    assert max(a.query["end_date"] for a, _ in online.log if "end_date" in a.query) == "2021-09-18"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--place=1,2 --date 2999-01-01", "in the future"),
        ("--place=1,2 --date 1975-01-01", "before 1982"),
        ("--place=1,2 --date 05/09/2020", "Write it as in 2020-09-05"),
        ("--place=1,2", "Give either a date"),
        ("--place=1,2 --date 2020-01-01 --to 2020-02-01", "Give either a date"),
        ("--place=1,2 --from 2020-02-01 --to 2020-01-01", "Swap them"),
        ("--place=Lima --from 2015-01-01 --to 2020-12-31", "over the limit of 1827"),
        ("--place=Lima --from 2020-01-01 --to 2020-06-30 --size 100", "at most 80 days"),
        ("--place=Lima --date 2020-01-01 --size 101", "from 0.5 to 100 km"),
        ("--place=1,2 --date 2020-01-01 --size nan", "from 0.5 to 100 km"),
        ("--place=-120.5,36.2 --date 2020-01-01", "Give the latitude (-90 to 90) first"),
        ("--place=-88,20 --date 2020-01-01", "does not see latitude"),
        ("--place=1,2,3,4,5 --date 2020-01-01", "is not latitude,longitude"),
        ("--place=http://localhost/x --date 2020-01-01", "is not a place"),
        ("--date 2020-01-01", "either a place or bounds"),
        ("--bounds=0,0,3,3 --date 2020-01-01", "a side must be from 0.5 to 100 km"),
        ("--bounds=300000,100,310000,9000 --date 2020-01-01", "is not in degrees"),
        ("--bounds=0,0,0.1,0.1 --size 5 --date 2020-01-01", "A size goes with a place"),
    ],
)
def test_a_bad_request_is_refused_before_any_service_is_asked(online, command, fetch, words, said):
    assert said in refusal(command("fetch", *words.split(), "--out", fetch.out), fetch)
    assert online.log == []


def test_offline_turns_it_all_off(online, fetch, monkeypatch):
    monkeypatch.setenv("SEBAPP_OFFLINE", "1")
    assert "turned off by SEBAPP_OFFLINE" in refusal(fetch(), fetch)
    assert "turned off by SEBAPP_OFFLINE" in refusal(fetch("--list"), fetch)
    assert online.log == []


def test_no_redirect_or_next_page_leads_to_another_server(online, fetch, valley):
    with Services(valley) as other:
        link = {"rel": "next", "href": f"{other.url}/stac/search"}
        online.fail("search", lambda _, u: Answer(u.content | {"links": [link]}), times=1)
        assert "next page on another host" in refusal(fetch(), fetch)
        online.fail("SR_B4", Answer(b"", 302, {"Location": f"{other.url}/store/x"}))
        assert "redirects elsewhere" in refusal(fetch(), fetch)
        assert other.log == []


def test_endless_paging_ends(online, fetch):
    link = {"rel": "next", "href": f"{online.url}/stac/search", "method": "POST", "merge": True}
    online.fail("search", lambda _, usual: Answer(usual.content | {"links": [link]}))
    assert "over 50 pages" in refusal(fetch(), fetch)


@pytest.mark.parametrize(
    ("catalogue", "href"),
    [
        ("https://localhost", "http://localhost/a.TIF"),
        ("http://localhost", "file:///a.TIF"),
        ("http://localhost", "s3://bucket/a.TIF"),
        ("http://localhost", "http://user@localhost/a.TIF"),
    ],
)
def test_only_plain_web_addresses_as_secure_as_the_catalogues(monkeypatch, catalogue, href):
    monkeypatch.setenv("SEBAPP_STAC_URL", catalogue)
    signing.check_address(signing.Asset("c", f"{catalogue}/a.TIF"))
    with pytest.raises(signing.BadFile, match="not at an HTTPS address"):
        signing.check_address(signing.Asset("c", href))


def test_a_products_name_cannot_lead_out_of_the_folder(online, fetch, tmp_path):
    def renamed(_, usual):
        for item in usual.content["features"]:
            item["id"] = f"../../{item['id']}"
            if quality := item["assets"].get("qa_pixel"):
                quality["href"] = quality["href"].replace("_QA_PIXEL", "%5FQA_PIXEL")
        return usual

    online.fail("search", renamed)
    assert fetch().status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "fetched"]
    assert (fetch.out / f"______{name_of(CLEAR_DAY)}").is_dir()


def test_a_killed_fetch_leaves_no_folder_and_resumes(online, fetch, valley, tmp_path):
    online.fail("SR_B7", lambda _, usual: online.closed.wait(120) and usual, times=1)
    words = ["--place={},{}".format(*valley.place), "--size=6", f"--date={CLEAR_DAY}"]
    process = subprocess.Popen(
        [sys.executable, "-m", "sebapp", "fetch", *words, "--out", fetch.out], cwd=ROOT
    )
    try:
        # Three searches, two quality bands, twelve more files, the weather and the ground.
        while len(list(tmp_path.glob("cache/*/[!.]*"))) < 20:
            assert process.poll() is None
            time.sleep(0.05)
    finally:
        process.kill()
        process.wait()
    assert not fetch.out.exists()
    online.log.clear()
    assert fetch().status == 0
    assert online.count("store") == online.count("SR_B7") > 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "fetched"]


def test_cancelling_does_not_wait_for_a_silent_service(online, valley, tmp_path):
    reached = threading.Event()
    online.fail("SR_B7", lambda _, usual: reached.set() or (online.closed.wait(120) and usual))

    def progress(done):
        assert 0 <= done <= 1
        if reached.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sebapp.fetch(valley.place, CLEAR_DAY, size=6, out=tmp_path / "a", progress=progress)
    assert online.count("SR_B7") == 0  # it has still not answered
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]


def test_a_class_that_asks_at_once_fetches_once(online, valley, tmp_path):
    def student(number):
        folder = sebapp.fetch(valley.place, CLEAR_DAY, size=6, out=tmp_path / str(number))
        return json.loads((folder / "sebapp-manifest.json").read_text("utf-8"))["files"]

    with ThreadPoolExecutor(8) as pool:
        first, *others = pool.map(student, range(8))
    assert others == [first] * 7
    asked = [(a.path, a.headers.get("Range"), str(a.body)) for a, _ in online.log]
    assert len(asked) == len(set(asked))


def test_the_cache_keeps_to_its_limit_and_mends_itself(online, fetch, tmp_path, monkeypatch):
    def entries():
        return list(tmp_path.glob("cache/*/[!.]*"))

    fetch()
    whole = {path.name: path.read_bytes() for path in fetch.out.rglob("*.TIF")}
    for path in entries():
        path.write_bytes(path.read_bytes()[:-1])
    assert sum(path.stat().st_size for path in entries()) > 800_000
    monkeypatch.setenv("SEBAPP_CACHE_MB", "0.6")
    fetch.out = tmp_path / "again"
    fetch()
    assert {path.name: path.read_bytes() for path in fetch.out.rglob("*.TIF")} == whole
    assert 0 < sum(path.stat().st_size for path in entries()) <= 600_000


def test_pages_share_one_folder_and_try_again_for_what_it_lacked(online, valley, monkeypatch):
    asked = request.Request.checked(
        valley.place, 6, None, request.DateRange.checked(CLEAR_DAY, None, None)
    )
    online.fail("dem_0", Answer(b"", 404), times=1)
    assert "elevation" not in sebapp.open_scene(gallery.cached_product(asked, None))
    drafts, draft = [], gallery.Draft
    monkeypatch.setattr(gallery, "Draft", lambda *given: drafts.append(1) or draft(*given))
    with ThreadPoolExecutor(8) as pool:
        (product,) = set(pool.map(gallery.cached_product, [asked] * 8, [None] * 8))
    assert ("elevation" in sebapp.open_scene(product), drafts) == (True, [1])
