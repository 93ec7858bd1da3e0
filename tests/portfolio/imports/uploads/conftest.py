import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolio.data.create import create_portfolio
from portfolio.models import Portfolio


@pytest.fixture
def city(user):
    return create_portfolio(Portfolio(name="City", time_zone="America/New_York"), admin=user)


@pytest.fixture
def settled(api, work):
    """Let the worker finish, and return the upload of a reply as it then is."""

    def fetch(reply):
        assert reply.status_code in (200, 202), reply.content
        work()
        return api.get(f"/api/v1/uploads/{reply.json()['id']}/").json()

    return fetch


@pytest.fixture
def send(api, city, settled):
    """Upload text, bytes or a path, to be imported if nothing needs deciding."""

    def upload(content, name="file.csv", *, commit=True, options=None, **choices):
        if hasattr(content, "read_bytes"):
            content, name = content.read_bytes(), content.name
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        data = {"portfolio": city.pk, "file": file, "commit": commit}
        data |= {"options": json.dumps(options or {}), "choices": json.dumps(choices)}
        return settled(api.post("/api/v1/uploads/", data, format="multipart"))

    return upload


@pytest.fixture
def answer(api, settled):
    """Give the answer with these words to an upload's first question."""

    def give(upload, words):
        (found,) = (each for each in upload["questions"][0]["answers"] if words in each["label"])
        return settled(api.patch(f"/api/v1/uploads/{upload['id']}/", found["patch"]))

    return give


@pytest.fixture
def undo(api):
    return lambda upload: api.post(f"/api/v1/uploads/{upload['id']}/undo/")


@pytest.fixture
def listed(city, send):
    """The city, with two buildings from a list."""
    text = (
        "id,name,use_type,annual_kwh,size_kw\n"
        "B-100,Central Library,library,120000,40\nB-200,Town Hall,office,300000,\n"
    )
    return send(text, "list.csv")
