import json

import pytest
from django.urls import reverse

from portfolio.models import Building, Job, WeatherYear
from tests.real_records import add_weather_file, empty_portfolio
from tests.stand_in_server import Reply, stand_in_server, unreachable_url

# Savannah's TMY3 year, rounded.
SUN = "88\t100\t141\t180\t195\t190\t193\t170\t144\t128\t94\t81"
AIR = "9.6\n11.2\n15\n19\n23\n26\n27.5\n27\n24\n19\n15\n11"


@pytest.fixture(autouse=True)
def offline(settings):
    with unreachable_url() as url:
        settings.PVGIS_URL = settings.NSRDB_URL = url
        settings.NSRDB_API_KEY = ""
        yield


@pytest.fixture
def town(user):
    return empty_portfolio(user)


@pytest.fixture
def pvgis(shared_data):
    year = json.loads((shared_data / "weather/pvgis_tmy_45.000_8.000_2005_2023.json").read_bytes())

    def reply(latitude=45):
        year["inputs"]["location"]["latitude"] = latitude
        return Reply(json.dumps(year).encode())

    return reply


@pytest.fixture
def download(api, town, work):
    def to_its_end(**body):
        reply = api.post(f"/api/v1/portfolios/{town.pk}/weather-downloads/", body, format="json")
        assert reply.status_code == 202, reply.json()
        work()
        return api.get(f"/api/v1/jobs/{reply.json()['id']}/").json()

    return to_its_end


def build(town, *latitudes):
    for latitude in latitudes:
        Building.objects.create(portfolio=town, name=f"{latitude}", latitude=latitude, longitude=8)


def test_a_download_is_kept_made_the_default_and_shared(web, town, pvgis, settings, work, download):
    with stand_in_server(pvgis()) as server:
        settings.PVGIS_URL = server.url
        place = {"download-latitude": "45", "download-longitude": "8"}
        web.post(reverse("weather-download", args=[town.pk]), place)
        assert "Waiting for a worker" in web.get(reverse("weather", args=[town.pk])).text
        work()
        year = WeatherYear.objects.get()
        assert download(latitude=45.1, longitude=8.1)["outcome"]["shared"] == [year.pk]
        assert len(server.requests) == 1
        assert "no need to download" in web.get(reverse("weather", args=[town.pk])).text
        again = download(latitude=45, longitude=8, even_if_near=True)
    assert again["outcome"]["downloaded"] == [year.pk]
    town.refresh_from_db()
    assert town.default_weather == year


def test_distant_buildings_share_one_download_per_group(api, town, pvgis, settings, download):
    build(town, 45, 45.1, 45.2, 46.5, 46.6, 43.5)
    far = f"/api/v1/portfolios/{town.pk}/far-from-weather/"
    assert api.get(far).json()["count"] == 6
    sea = Reply(b'{"message": "Location over the sea"}', status=400)
    with stand_in_server(pvgis(45), pvgis(46.5), sea) as server:
        settings.PVGIS_URL = server.url
        outcome = download()["outcome"]
        assert [query["lat"] for _, query in server.requests] == ["45.0000", "46.5000", "43.5000"]
        assert "over the sea" in download()["error"]
        assert len(server.requests) == 4
    assert len(outcome["downloaded"]) == WeatherYear.objects.count() == 2
    assert "over the sea" in outcome["refused"][0]["reason"]
    [left] = api.get(far).json()["results"]
    assert (left["name"], left["away_km"]) == ("43.5", pytest.approx(1.5 * 111.2, abs=0.1))


def test_offline_download_reports_the_error_and_offers_alternatives(web, town, download):
    assert "you may be offline" in download(latitude=45, longitude=8)["error"]
    for name in ("weather", "ranking"):
        page = web.get(reverse(name, args=[town.pk])).text
        assert "you may be offline" in page
        assert "Type the means instead" in page


def test_weather_of_another_place_is_not_kept(pvgis, settings, download):
    with stand_in_server(pvgis()) as server:
        settings.PVGIS_URL = server.url
        assert "556 km away" in download(latitude=50, longitude=8)["error"]
    assert not WeatherYear.objects.exists()


def test_the_nsrdb_is_offered_once_it_has_a_key(web, town, settings, shared_data, download):
    page = reverse("weather", args=[town.pk])
    assert 'value="nsrdb"' not in web.get(page).text
    settings.NSRDB_API_KEY, settings.NSRDB_EMAIL = "key-for-this-test", "a@example.org"
    year = shared_data / "weather/phoenix_az_33.450495_-111.983688_psmv3_60_tmy.csv"
    with stand_in_server(Reply(year.read_bytes())) as server:
        settings.NSRDB_URL = server.url
        assert download(latitude=33.45, longitude=-111.98, service="nsrdb")["status"] == "finished"
    assert server.requests[0][0] == "/api/nsrdb/v2/solar/nsrdb-GOES-tmy-v4-0-0-download.csv"
    assert 'value="nsrdb"' in web.get(page).text
    assert "key-for-this-test" not in web.get(page).text


def test_bad_requests_and_lesser_roles_queue_nothing(api, api_as, member, client, town):
    url = f"/api/v1/portfolios/{town.pk}/weather-downloads/"
    place = {"latitude": 45, "longitude": 8}
    for body in ({}, {"latitude": 45}, place | {"latitude": "nan"}, place | {"service": "nsrdb"}):
        assert api.post(url, body, format="json").status_code == 400
    consultant = member(town, "consultant")
    assert api_as(consultant).post(url, place, format="json").status_code == 403
    client.force_login(consultant)
    for name in ("weather-download", "weather-download-far"):
        assert client.post(reverse(name, args=[town.pk])).status_code == 403
    assert not Job.objects.exists()
    assert [api.post(url, place, format="json").status_code for _ in range(2)] == [202, 400]


def test_pasted_monthly_means_are_kept_and_edited(web, api, town):
    typed = {
        **{"name": "Typed", "seed": "0", "latitude": "32.12", "longitude": "-81.2"},
        **{"elevation_m": "14", "wind_speed_m_s": "3", "ghi_per": "month"},
        **{"ghi_kwh_m2": SUN, "air_temperature_c": AIR},
    }
    new = reverse("weather-new", args=[town.pk])
    assert "Download weather" in web.get(new).text
    for wrong, message in (
        ({"ghi_kwh_m2": "88 100"}, "needs 12 values, not 2"),
        ({"ghi_per": "day"}, "January&#x27;s irradiation"),
        ({"latitude": ""}, "Latitude: This field is required"),
    ):
        assert message in web.post(new, typed | wrong).text
    assert web.post(new, typed).status_code == 302
    year = WeatherYear.objects.get()
    months = api.get(f"/api/v1/weather/{year.pk}/months/").json()
    assert months["ghi_kwh_m2"] == pytest.approx([float(v) for v in SUN.split()], rel=0.001)
    edit = reverse("weather-edit", args=[town.pk, year.pk])
    assert "88 100 141" in web.get(edit).text
    web.post(edit, typed | {"ghi_per": "day", "ghi_kwh_m2": "3 " * 12})
    assert WeatherYear.objects.get().monthly_means["ghi_kwh_m2"][:2] == [93, 84]


def test_the_page_names_far_buildings_and_changes_the_default(web, savannah, shared_data):
    year = add_weather_file(savannah, shared_data / "weather/atlanta_722190TYA.CSV")
    Building.objects.create(portfolio=savannah, name="Lodge", latitude=35.63, longitude=-84.433)
    page = web.get(reverse("weather", args=[savannah.pk]))
    assert "1 of 13 buildings is more than 100 km" in page.text
    assert "Lodge</a>, 222 km" in page.text
    assert [card["buildings"] for card in page.context["cards"]] == [12, 1]
    web.post(reverse("weather-edit", args=[savannah.pk, year.pk]), {"name": "Airport"})
    web.post(reverse("weather-default", args=[savannah.pk, year.pk]))
    savannah.refresh_from_db()
    assert savannah.default_weather.name == "Airport"
