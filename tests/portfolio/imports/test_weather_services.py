import logging
import traceback

import pytest

from engine.checks import InputError
from portfolio.imports.weather_services import (
    OfflineError,
    ServiceBusyError,
    WeatherServiceError,
    download_nsrdb,
    download_pvgis,
)
from tests.stand_in_server import Reply, stand_in_server, unreachable_url

KEY = "key-for-this-test"


@pytest.fixture
def pvgis_year(shared_data):
    return Reply((shared_data / "weather/pvgis_tmy_45.000_8.000_2005_2023.json").read_bytes())


def nsrdb(url, waits):
    return download_nsrdb(
        33.45, -111.98, api_key=KEY, email="a@example.org", base_url=url, sleep=waits.append
    )


def test_pvgis_retry_honours_retry_after(pvgis_year):
    waits = []
    busy = Reply(status=429, headers={"Retry-After": "7"})
    cut_short = Reply(b"{", headers={"Content-Length": "99"})
    with stand_in_server(busy, Reply(status=529), cut_short, pvgis_year) as server:
        download = download_pvgis(45, 8, base_url=server.url, sleep=waits.append)
    assert waits == [7, 4, 8]
    query = {"lat": "45.0000", "lon": "8.0000", "outputformat": "json"}
    assert server.requests == [("/tmy", query)] * 4
    assert download.content == pvgis_year.body
    assert download.file.weather.latitude == 45


def test_nsrdb_request_is_in_standard_time_rate_limited_and_hides_the_key(shared_data, caplog):
    caplog.set_level(logging.DEBUG)
    year = next((shared_data / "weather").glob("phoenix_az*")).read_bytes()
    waits = []
    with stand_in_server(Reply(status=403), Reply(year)) as server:
        with pytest.raises(WeatherServiceError, match="did not accept the API key"):
            nsrdb(server.url, waits)
        download = nsrdb(server.url, waits)
    query = server.requests[1][1]
    assert (query["wkt"], query["utc"]) == ("POINT(-111.9800 33.4500)", "false")
    assert download.file.weather.utc_offset_hours == -7
    assert len(waits) == 1
    assert KEY not in caplog.text


@pytest.mark.parametrize(
    ("reply", "error", "words", "calls"),
    [
        (Reply(b'{"message": "Location over the sea."}', 400), WeatherServiceError, "the sea", 1),
        (Reply(f'{{"errors": ["Bad {KEY}"]}}'.encode(), 400), WeatherServiceError, "Bad", 1),
        (Reply(b"No data at http://h/x?api_key=1", 400), WeatherServiceError, "No data", 1),
        (Reply(b'{"errors": ["The queue is full"]}', 400), ServiceBusyError, "later", 4),
        (Reply(status=503), ServiceBusyError, "not answering", 4),
        (Reply(status=429, headers={"Retry-After": "3600"}), ServiceBusyError, "too many", 1),
        (Reply(b"<html>Sign in</html>"), WeatherServiceError, "other than a year", 1),
    ],
)
def test_failures_name_their_cause_without_key_or_address(reply, error, words, calls):
    with stand_in_server(reply) as server, pytest.raises(error, match=words) as caught:
        nsrdb(server.url, [])
    assert len(server.requests) == calls
    assert KEY not in str(caught.value)
    assert "://" not in str(caught.value)


def test_offline_error_suggests_alternatives_and_leaks_no_secret():
    with unreachable_url() as url, pytest.raises(OfflineError, match="upload a weather") as caught:
        nsrdb(url, [])
    assert caught.value.__context__ is None
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_timeout_is_reported_as_busy_not_offline():
    with stand_in_server(Reply(delay_s=1)) as server, pytest.raises(ServiceBusyError):
        download_pvgis(45, 8, base_url=server.url, timeout_s=0.2, sleep=[].append)


def test_an_impossible_place_is_refused_before_any_call():
    with stand_in_server(Reply()) as server, pytest.raises(InputError, match="latitude"):
        download_pvgis(95, 8, base_url=server.url)
    assert not server.requests
