"""Send the requests that the explorer's page sends, and decode the replies."""

import base64
import http.client
import json
import urllib.parse
from types import SimpleNamespace

import numpy as np

from explorer_browser import view_of


def decoded(text):
    def unpack(value):
        if value.keys() != {"bytes", "shape"}:
            return value
        kind = "<f8" if len(value["shape"]) == 1 else "<f4"
        return np.frombuffer(base64.b64decode(value["bytes"]), kind).reshape(value["shape"])

    return json.loads(text, object_hook=unpack)


def send(address, path, body=None, **headers):
    """Send one request to the test's own server. A header that is None is left out."""
    host = urllib.parse.urlsplit(address).netloc
    own = {"Host": host, "Origin": None if body is None else f"http://{host}"}
    given = own | {key.replace("_", "-"): value for key, value in headers.items()}
    body = json.dumps(body) if isinstance(body, dict | list) else body
    connection = http.client.HTTPConnection(host, timeout=60)
    try:
        method = "GET" if body is None else "POST"
        connection.request(method, path, body, {k: v for k, v in given.items() if v is not None})
        response = connection.getresponse()
        content, is_json = response.read(), "json" in response.headers.get("Content-Type", "")
    finally:
        connection.close()
    data = decoded(content) if is_json else content
    return SimpleNamespace(status=response.status, headers=response.headers, data=data)


def plots(address, *antennas, **settings):
    return send(address, "/api/plots", view_of(*antennas, **settings)).data


def drop(address, files):
    pairs = [each for k, v in files.items() for each in (("name", k), ("size", len(v)))]
    return send(address, f"/api/drop?{urllib.parse.urlencode(pairs)}", b"".join(files.values()))


def messages_of(reply, index=0):
    """Return an antenna's messages, by the dotted path of their fields."""
    messages = reply["antennas"][index]["messages"]
    return {".".join(map(str, each["path"])): each["text"] for each in messages}


def peak_drawn(reply):
    return reply["plots"]["cuts"]["azimuth"]["curves"][0]["gains"].max()
