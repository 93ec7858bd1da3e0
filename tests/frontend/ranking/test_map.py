import os
import runpy

import plotly.graph_objects as go
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse

from frontend.ranking.map import mercator_y, rank_bands
from tests.frontend.pages import figures
from tests.installation import environment

TILES = "https://tiles.example.org:8443/{z}/{x}/{y}.png"


def test_the_projection_is_web_mercator():
    # EPSG:3857 puts 45° north at 5,621,521.49 m, and its square world ends at 20,037,508.34 m.
    assert mercator_y(45) == pytest.approx(180 * 5_621_521.49 / 20_037_508.34)
    assert mercator_y(-90) == pytest.approx(-180, abs=0.001)


@pytest.mark.parametrize("count", [1, 4, 12, 1355])
def test_every_rank_has_one_colour(count):
    assert [rank for band in rank_bands(count) for rank in band] == list(range(1, count + 1))


def test_only_buildings_with_their_own_coordinates_are_mapped(web, savannah, screen, settings):
    url = reverse("map", args=[savannah.pk])
    assert web.get(url).url == reverse("ranking", args=[savannah.pk])
    screen(savannah)
    page = web.get(url)
    assert "none of these 12 facilities has coordinates" in page.text
    assert not figures(page)

    building = savannah.building_set.get(name="City Hall")
    building.name, building.latitude, building.longitude = "<b>Hall</b>", 32, -81
    building.save()
    rank = screen(savannah).results.get(building_id=building.pk).rank
    page = web.get(url)
    assert "11 more have no coordinates" in page.text
    mark, number, key = go.Figure(*figures(page)).data
    assert (key.name, key.marker.color) == (mark.name, mark.marker.color)
    assert mark.x == (-81,)
    assert mark.customdata == (reverse("facility", args=[savannah.pk, building.pk]),)
    assert "&lt;b&gt;Hall" in mark.hovertext[0]
    assert number.text == (str(rank),)
    assert 'data-tiles=""' in page.text
    assert "No facility matches" in web.get(url, {"search": "nowhere"}).text

    settings.MAP_TILES_URL, settings.MAP_ATTRIBUTION = TILES, "© Its makers"
    text = web.get(url).text
    assert f'data-tiles="{TILES}"' in text
    assert "© Its makers" in text


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_the_tile_host_alone_is_let_into_the_security_policy(monkeypatch, tmp_path):
    def image_sources(url):
        monkeypatch.setattr(os, "environ", environment(tmp_path, SUNRANK_MAP_TILES_URL=url))
        policy = runpy.run_module("portfolio.settings")["CONTENT_SECURITY_POLICY"]
        return policy["DIRECTIVES"]["img-src"]

    assert image_sources(TILES) == [*image_sources(""), "https://tiles.example.org:8443"]
    for wrong in ("https://{s}.example.org/{z}/{x}/{y}.png", "https://tiles.example.org/"):
        with pytest.raises(ImproperlyConfigured, match="SUNRANK_MAP_TILES_URL"):
            image_sources(wrong)
