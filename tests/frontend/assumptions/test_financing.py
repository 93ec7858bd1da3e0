"""The form for a financing option."""

import pytest

from tests.frontend.forms import submit
from tests.frontend.pages import url


@pytest.mark.parametrize(
    ("entered", "sentence"),
    [
        (
            {"loan_fraction": "60", "loan_rate_fraction": "0", "loan_years": "10"}
            | {"grant_amount": "5,000", "loan_grace_years": "2"},
            "A grant of $5,000; a loan for 60% of the price at 0%, repaid over 10 years in level "
            "payments, with only interest to pay for 2 years; the rest in cash.",
        ),
        (
            {"ownership": "ppa", "ppa_price_per_kwh": "0.085", "contract_years": "20"}
            | {"after_contract": "buy", "buyout_fraction": "0"},
            "A provider owns the system and sells its output at $0.085 a kWh for 20 years; then "
            "the system is bought for 0% of its price.",
        ),
    ],
)
def test_financing_option_is_saved_described_and_round_trips(web, savannah, entered, sentence):
    assert (
        submit(web, url("financing-options-new", savannah), name="X", **entered).status_code == 302
    )
    option = savannah.financingoption_set.get(name="X")
    assert submit(web, url("financing-options-edit", savannah, option.pk)).status_code == 302
    assert savannah.financingoption_set.get(name="X").parsed == option.parsed
    assert sentence in web.get(url("financing-options", savannah)).text


@pytest.mark.parametrize(
    ("entered", "cause"),
    [
        ({"loan_fraction": "60", "loan_years": "10"}, "If there really is none, enter 0"),
        ({"bond_rate_fraction": "4"}, "Enter the share paid by the bond"),
        ({"ppa_price_per_kwh": "0.1"}, "does not go with who owns"),
        ({"ownership": "lease", "contract_years": "9"}, "needs a yearly payment"),
    ],
)
def test_invalid_financing_option_is_rejected(web, savannah, entered, cause):
    assert cause in submit(web, url("financing-options-new", savannah), name="X", **entered).text
