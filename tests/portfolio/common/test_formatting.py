import pytest

from portfolio.common import formatting


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (0.004, "¤/kWh", "$0.004/kWh"),
        (0.04375, "¤/kWh", "$0.04375/kWh"),
        (0.1 + 0.2, "¤/kWh", "$0.30/kWh"),
        (26.5, "¤/kW a year", "$26.50/kW a year"),
        (-1500.4, "¤", "−$1,500"),
        (0.0074, "% a year", "0.74% a year"),
    ],
)
def test_quantity_is_formatted_with_significant_digits(value, unit, words):
    assert formatting.quantity(value, unit, "USD") == words
