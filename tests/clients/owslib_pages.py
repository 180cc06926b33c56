"""Pages through a collection with OWSLib, and prints the ids as JSON."""

import json
import sys
from urllib.parse import parse_qsl, urlsplit

from owslib.ogcapi.features import Features

client = Features(sys.argv[1])
assert "shelters" in client.feature_collections()
assert client.api()["openapi"].startswith("3.0")
assert "capacity" in client.collection_queryables("shelters")["properties"]

ids = []
queries = [{"limit": 4, "filter": "capacity > 100"}]
while queries:
    page = client.collection_items("shelters", **queries.pop())
    ids += [feature["id"] for feature in page["features"]]
    onward = [link["href"] for link in page["links"] if link["rel"] == "next"]
    queries = [dict(parse_qsl(urlsplit(href).query)) for href in onward]
print(json.dumps(ids))
