CREATE TABLE log (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    written_at TEXT NOT NULL,
    -- The token's name, or NULL for a command.
    author TEXT,
    -- For a load, the source whose earlier load it replaces.
    source TEXT UNIQUE,
    change TEXT NOT NULL
) STRICT;

-- The content of loads.
CREATE TABLE parts (
    seq INTEGER NOT NULL REFERENCES log ON DELETE CASCADE,
    number INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (seq, number)
) STRICT;

CREATE TABLE tokens (
    name TEXT PRIMARY KEY,
    sha256 BLOB NOT NULL UNIQUE,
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

-- Each answer that held something private.
CREATE TABLE reads (
    read_at TEXT NOT NULL,
    token TEXT NOT NULL,
    collection TEXT NOT NULL,
    ids TEXT NOT NULL
) STRICT;
