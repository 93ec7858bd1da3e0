import json
import logging
import threading
import traceback
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from engine.checks import InputError
from tariffs.openei import OpenEIError, fetch_urdb
from tariffs.urdb import read_urdb

LABEL = "56a9021e682bea70f264066d"
KEY = "not-a-real-key"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.queries.append(dict(parse_qsl(urlsplit(self.path).query)))
        if self.server.reply:
            status, body = self.server.reply
            self.send_response(status)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def service():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.queries, server.url = [], f"http://127.0.0.1:{server.server_port}/utility_rates"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_rate_is_fetched_by_its_page_url(service, caplog):
    caplog.set_level(logging.DEBUG)
    service.reply = 200, {"items": [{"label": LABEL, "energyratestructure": [[{"rate": 0.1}]]}]}
    content = fetch_urdb(f"/USURDB/rate/view/{LABEL}#3__Energy", base_url=service.url, api_key=KEY)
    assert read_urdb(content).urdb_label == LABEL
    assert service.queries == [
        {"version": "8", "format": "json", "detail": "full", "getpage": LABEL, "api_key": KEY}
    ]
    assert KEY not in caplog.text


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, {"items": []}), "no rate with the label"),
        ((200, {"error": {"message": f"Bad request ?api_key={KEY}"}}), "reported an error"),
        ((200, {"error": {"code": "API_KEY_INVALID"}}), "refused the API key"),
        ((403, "Forbidden"), "refused the API key"),
        ((429, {"error": {"code": "OVER_RATE_LIMIT"}}), "too many requests"),
        ((503, "<html>"), "status 503"),
        ((200, "<html>"), "not a list of rates"),
        (None, "could not be reached"),
    ],
)
def test_failures_name_their_cause_but_not_the_key_or_address(service, reply, cause):
    service.reply = reply
    with pytest.raises(OpenEIError, match=cause) as caught:
        fetch_urdb(LABEL, base_url=service.url, api_key=KEY)
    report = "".join(traceback.format_exception(caught.value))
    assert KEY not in report
    assert "127.0.0.1" not in report


@pytest.mark.parametrize(("label", "key", "cause"), [("PLM", KEY, "24"), (LABEL, "", "No OpenEI")])
def test_nothing_is_sent_without_a_label_and_a_key(service, label, key, cause):
    with pytest.raises(InputError, match=cause):
        fetch_urdb(label, base_url=service.url, api_key=key)
    assert not service.queries
