CREATE TABLE log (
    seq INTEGER PRIMARY KEY,
    written_at TEXT NOT NULL,
    -- The name of a token, or the account that ran a command.
    author TEXT NOT NULL,
    -- What the change is about: a source, or a record's reports, edits or versions.
    topic TEXT NOT NULL,
    change TEXT NOT NULL
) STRICT;

CREATE INDEX log_by_topic ON log (topic);

-- The content of loads.
CREATE TABLE parts (
    seq INTEGER NOT NULL,
    number INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (seq, number)
) STRICT;

-- The changes that the present state rests on: of each topic, the latest of each shape.
CREATE TABLE present (
    topic TEXT NOT NULL,
    shape TEXT NOT NULL,
    dated INTEGER NOT NULL,
    seq INTEGER NOT NULL,
    PRIMARY KEY (topic, shape)
) STRICT;

CREATE TABLE tokens (
    name TEXT PRIMARY KEY,
    sha256 TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    area TEXT,
    created_at TEXT NOT NULL
) STRICT;

-- The latest version of each private record.
CREATE TABLE private (
    collection TEXT NOT NULL,
    id TEXT NOT NULL,
    -- A hash of the items that identify it, by which a later version finds it.
    key TEXT NOT NULL,
    written_at TEXT NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (collection, id),
    UNIQUE (collection, key)
) STRICT;

-- Who read, wrote or erased what is private, who loaded a source, and who made or revoked a token.
CREATE TABLE audit (
    unix_us INTEGER NOT NULL,
    author TEXT NOT NULL,
    action TEXT NOT NULL,
    collection TEXT NOT NULL,
    ids TEXT NOT NULL
) STRICT;
