"""Stored records made of the real sample files, without going through an upload."""

from portfolio.data.create import create_portfolio
from portfolio.models import Portfolio, Series, WeatherYear
from portfolio.models.weather import weather_to_arrays
from portfolio.readers.meters import read_meters
from portfolio.readers.options import ReadOptions
from portfolio.readers.weather import read_weather


def empty_portfolio(user, **fields):
    return create_portfolio(Portfolio(name="Our town", **fields), admin=user)


def add_weather_file(portfolio, path):
    weather = read_weather(path.read_bytes(), path.name)
    return WeatherYear.objects.create(
        portfolio=portfolio,
        name=weather.name,
        latitude=weather.latitude,
        longitude=weather.longitude,
        hours_digest=Series.store(portfolio.pk, weather_to_arrays(weather)),
    )


def readings_in(content, time_zone="America/New_York"):
    return read_meters(content, "readings.csv", ReadOptions()).meters[0].readings(time_zone)


def give_readings(meter, readings):
    meter.readings_digest = Series.store(meter.portfolio_id, readings.to_arrays())
    meter.save()
    return meter
