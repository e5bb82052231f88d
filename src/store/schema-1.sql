-- Times are seconds, money is US dollars, and lists are JSON.

-- What the run is ('about'), how it was set up ('setup') and how it stands ('state').
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE instances (
    id INTEGER PRIMARY KEY,
    collection TEXT NOT NULL,
    parameters TEXT NOT NULL,
    label TEXT NOT NULL,
    raised_from INTEGER REFERENCES instances
);

-- A row for each batch whose list of ideas has been read.
CREATE TABLE batches (number INTEGER PRIMARY KEY);

CREATE TABLE candidates (
    key INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    summary TEXT NOT NULL,
    batch INTEGER,
    novelty INTEGER,
    parent INTEGER REFERENCES candidates,
    status TEXT NOT NULL,
    reason TEXT NOT NULL,
    repaired INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE programs (
    candidate INTEGER PRIMARY KEY REFERENCES candidates,
    hyperparameters TEXT NOT NULL,
    notes TEXT NOT NULL,
    compiler_messages TEXT NOT NULL DEFAULT '',
    source TEXT NOT NULL
);

-- Who first came with each program, including programs that were since repaired.
CREATE TABLE digests (
    digest BLOB PRIMARY KEY,
    candidate INTEGER NOT NULL REFERENCES candidates
) WITHOUT ROWID;

-- Everything that was paid for. A failed request has no `finish`, and `text` says what went wrong.
CREATE TABLE replies (
    id INTEGER PRIMARY KEY,
    purpose TEXT NOT NULL,
    batch INTEGER,
    candidate INTEGER REFERENCES candidates,
    finish TEXT,
    conclusive INTEGER NOT NULL,
    cost REAL,
    input_tokens INTEGER NOT NULL,
    cached_tokens INTEGER NOT NULL,
    output_tokens INTEGER NOT NULL,
    reasoning_tokens INTEGER NOT NULL,
    prompt TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE INDEX replies_by_candidate ON replies (candidate);

-- Values of a program's hyperparameters, spelled as on its command line.
-- A repair retires the settings of the program that it replaces.
CREATE TABLE settings (
    id INTEGER PRIMARY KEY,
    candidate INTEGER NOT NULL REFERENCES candidates,
    arguments TEXT NOT NULL,
    retired INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX settings_by_candidate ON settings (candidate, arguments);

-- A round keeps the limits that it began with, so that all its entries compare.
CREATE TABLE rounds (
    id INTEGER PRIMARY KEY,
    stage TEXT NOT NULL,
    number INTEGER NOT NULL,
    time_limit REAL NOT NULL,
    allowance REAL NOT NULL,
    field INTEGER NOT NULL DEFAULT 0,
    UNIQUE (stage, number)
);

-- A candidate's part in a round. Where it was scored, `counted` lists the trials behind the score.
CREATE TABLE entries (
    candidate INTEGER NOT NULL REFERENCES candidates,
    round INTEGER NOT NULL REFERENCES rounds,
    setting INTEGER NOT NULL REFERENCES settings,
    done INTEGER NOT NULL DEFAULT 0,
    solved INTEGER,
    score REAL,
    counted TEXT,
    PRIMARY KEY (candidate, round)
) WITHOUT ROWID;

-- Trials that were started and have not ended; `resume` starts them again.
CREATE TABLE pending (
    ticket INTEGER PRIMARY KEY,
    round INTEGER NOT NULL,
    candidate INTEGER NOT NULL,
    setting INTEGER NOT NULL,
    instance INTEGER NOT NULL,
    seed INTEGER NOT NULL,
    time_limit REAL NOT NULL
);

-- In the order in which they ended.
CREATE TABLE trials (
    id INTEGER PRIMARY KEY,
    round INTEGER NOT NULL REFERENCES rounds,
    candidate INTEGER NOT NULL REFERENCES candidates,
    setting INTEGER NOT NULL REFERENCES settings,
    instance INTEGER NOT NULL REFERENCES instances,
    seed INTEGER NOT NULL,
    time_limit REAL NOT NULL,
    verdict TEXT NOT NULL,
    detail TEXT NOT NULL,
    cpu REAL NOT NULL,
    wall REAL NOT NULL
);
CREATE INDEX trials_by_candidate ON trials (candidate);

-- Sums over `trials`, so that no ranking has to read millions of rows.
CREATE TABLE tallies (
    candidate INTEGER NOT NULL,
    instance INTEGER NOT NULL,
    tries INTEGER NOT NULL,
    solves INTEGER NOT NULL,
    cpu REAL NOT NULL,
    wall REAL NOT NULL,
    PRIMARY KEY (candidate, instance)
) WITHOUT ROWID;

CREATE TABLE solutions (
    file TEXT NOT NULL,
    instance INTEGER NOT NULL REFERENCES instances,
    trial INTEGER NOT NULL REFERENCES trials,
    PRIMARY KEY (file, instance)
) WITHOUT ROWID;
