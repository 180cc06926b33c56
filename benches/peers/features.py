"""Nearest and search against PostGIS over its own protocol, and items against tipg."""

import random
import re
from urllib.parse import quote

from . import programs
from .load import Questions, over_http
from .stage import ATTRIBUTES, agree
from .table import Row

CHECKED = 50
ANSWER = f"{ATTRIBUTES}, ST_X(geom), ST_Y(geom)"
TYPED = "(SELECT q FROM a)"
FOR_ANYONE = "kind <> 'welfare_shelter'"
# Each of these matches about 0.1 % of the records, in a way of its own.
RARE = [
    (
        "a rare kind",
        "kind=welfare_shelter&hazard=flood,tsunami",
        f"NOT {FOR_ANYONE} AND flood AND tsunami",
    ),
    (
        "a hazard in an area",
        "hazard=volcano&area=35",
        f"{FOR_ANYONE} AND volcano AND municipality_code LIKE '35%'",
    ),
    ("one city", "area=28202", f"{FOR_ANYONE} AND municipality_code = '28202'"),
]
BIGRAMS = """CREATE FUNCTION bigrams(text) RETURNS text[] IMMUTABLE STRICT PARALLEL SAFE COST 10000
    RETURN ARRAY(SELECT substr($1, n, 2) FROM generate_series(1, length($1) - 1) n)"""


def nearest_paths(places, query):
    return [f"/api/nearest?lon={x}&lat={y}&{query}&properties={ATTRIBUTES}" for x, y in places]


def race(stage, paths, questions):
    return stage.in_turns(
        lambda: over_http(stage, stage.uncached, paths).per_second, questions.per_second
    )


def nearest(stage, query, condition):
    places = stage.places(20_000)
    statement = f"""SELECT {ANSWER}, geog <-> (SELECT at FROM a) AS distance FROM facilities
        WHERE {condition} ORDER BY distance LIMIT 10"""
    questions = Questions(stage, "at geography", [f"POINT({x} {y})" for x, y in places], statement)
    paths = nearest_paths(places, query)
    for number, path in enumerate(paths[:CHECKED]):
        own = [it["properties"]["distance_m"] for it in stage.uncached.get(path)["features"]]
        peer = [float(row[-1]) for row in questions.answer(number)]
        agree(path, own, [a if abs(a - b) < 0.5 else b for a, b in zip(own, peer, strict=True)])
    return race(stage, paths, questions)


def nearest_of_few(stage, about, query, condition):
    stage.postgres.sql(f"CREATE INDEX rare ON facilities USING gist (geog) WHERE {condition}")
    share = float(stage.postgres.sql(f"SELECT avg(({condition} IS TRUE)::int) FROM facilities"))
    own, peer = nearest(stage, query, condition)
    stage.postgres.sql("DROP INDEX rare")
    work = f"10 nearest, {about} ({share:.2%})"
    return Row.at_least(1.5, work, "PostGIS, with an index for it", own, peer)


def fragments(stage, lengths):
    """Parts of names, of kana and kanji alone. Common ones come up as often as they occur."""
    rng, found = random.Random(1), []
    for record in stage.sample(20_000):
        length = rng.choice(lengths)
        start = rng.randint(0, max(len(record["name"]) - length, 0))
        found.append(record["name"][start : start + length])
    return [it for it in found if len(it) in lengths and re.fullmatch("[ぁ-んァ-ヶー一-龥]+", it)]


def search(stage, lengths, condition):
    typed, matching = fragments(stage, lengths), f"FROM facilities WHERE {condition}"
    # hinan finds more, by other spellings and by sound, but must find all that the peer does.
    questions = Questions(stage, "q text", typed, f"SELECT id {matching}")
    for number, text in enumerate(typed[:CHECKED]):
        path = f"/api/collections/facilities/items?q={quote(text)}&properties=id&f=csv"
        own = {line.split(",")[0] for line in stage.uncached.fetch(path).decode().splitlines()}
        agree(text, set(), {row[0] for row in questions.answer(number)} - own)
    ranking = (
        f"ORDER BY name = {TYPED} DESC, starts_with(name, {TYPED}) DESC, length(name) LIMIT 10"
    )
    questions = Questions(stage, "q text", typed, f"SELECT {ANSWER} {matching} {ranking}")
    paths = [f"/api/search?q={quote(text)}&properties={ATTRIBUTES}" for text in typed]
    return race(stage, paths, questions)


def boxes(stage):
    """Queries for boxes that hold a full page of features, but not many more."""
    for x, y in stage.places(3000):
        query = f"bbox={x - 0.04:.4f},{y - 0.04:.4f},{x + 0.04:.4f},{y + 0.04:.4f}"
        page = stage.uncached.get(f"/api/collections/facilities/items?{query}&limit=1")
        if 100 <= page["numberMatched"] <= 300:
            yield f"{query}&limit=100&properties={ATTRIBUTES}"


def items(stage):
    def content(page):
        features = ((it["properties"], it["geometry"]["coordinates"]) for it in page["features"])
        return page["numberMatched"], [(own, [round(n, 5) for n in at]) for own, at in features]

    queries = list(boxes(stage))
    own_paths = [f"/api/collections/facilities/items?{query}" for query in queries]
    peer_paths = [f"/collections/public.facilities/items?{it}&geom-column=geom" for it in queries]
    with programs.tipg(stage) as tipg:
        for own, peer in zip(own_paths[:CHECKED], peer_paths, strict=False):
            agree(own, content(stage.uncached.get(own)), content(tipg.get(peer)))
        own, peer = stage.in_turns(
            lambda: over_http(stage, stage.uncached, own_paths),
            lambda: over_http(stage, tipg, peer_paths),
        )
    return Row.at_least(50, "100 features in a bbox", "tipg", own.per_second, peer.per_second)


def measure(stage):
    common = nearest(stage, "hazard=flood", f"flood AND {FOR_ANYONE}")
    yield Row.at_least(5, "10 nearest, common filter", "PostGIS", *common)
    yield from (nearest_of_few(stage, *rare) for rare in RARE)
    long = search(stage, (4, 5, 6), f"words LIKE '%' || {TYPED} || '%'")
    yield Row.at_least(10, "Search, 4 to 6 characters", "pg_trgm", *long)
    stage.postgres.sql(BIGRAMS, "CREATE INDEX ON facilities USING gin (bigrams(words))")
    short = search(stage, (2,), f"bigrams(words) @> ARRAY[{TYPED}]")
    yield Row.at_least(50, "Search, 2 characters", "A bigram index", *short)
    yield items(stage)
