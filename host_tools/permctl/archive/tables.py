"""The archive's tables, as each format added them. A format that has been released never changes."""

_FORMAT_1 = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE journals (
    name TEXT PRIMARY KEY, board TEXT NOT NULL, journal TEXT NOT NULL, through INTEGER NOT NULL);
CREATE INDEX journals_by_board ON journals (board, journal);
CREATE TABLE records (
    journal TEXT NOT NULL, seq INTEGER NOT NULL, test INTEGER NOT NULL, kind TEXT NOT NULL,
    line BLOB NOT NULL, PRIMARY KEY (journal, seq));
CREATE INDEX records_by_test ON records (journal, test, kind);
CREATE TABLE boots (
    journal TEXT NOT NULL, boot INTEGER NOT NULL, unix_ms INTEGER NOT NULL, PRIMARY KEY (journal, boot));
CREATE TABLE sheets (id TEXT PRIMARY KEY, source_name TEXT NOT NULL, test TEXT NOT NULL);
CREATE TABLE corrections (
    id TEXT NOT NULL, unix_ms INTEGER NOT NULL, change TEXT NOT NULL, reason TEXT NOT NULL);
CREATE INDEX corrections_by_test ON corrections (id);
CREATE TABLE tests (
    id TEXT PRIMARY KEY, added_ms INTEGER NOT NULL, boot INTEGER, unix_ms INTEGER, fingerprint TEXT,
    project TEXT NOT NULL, words TEXT NOT NULL, summary TEXT NOT NULL);
CREATE INDEX tests_by_fingerprint ON tests (fingerprint)
"""
# The new column of `tests` also stops a logger of release 0.1.0 that is still running from adding tests.
_FORMAT_2 = """
CREATE TABLE results (
    id TEXT NOT NULL, corrections INTEGER NOT NULL, arithmetic TEXT NOT NULL, result TEXT NOT NULL,
    PRIMARY KEY (id, corrections));
ALTER TABLE corrections ADD COLUMN made_by TEXT NOT NULL DEFAULT '';
CREATE TABLE clocks (
    journal TEXT NOT NULL, boot INTEGER NOT NULL, source TEXT NOT NULL, boot_ms INTEGER NOT NULL,
    up_ms INTEGER NOT NULL, sure INTEGER NOT NULL);
CREATE INDEX clocks_by_boot ON clocks (journal, boot);
INSERT INTO clocks SELECT journal, boot, 'host', unix_ms, 0, 0 FROM boots;
ALTER TABLE boots ADD COLUMN doubt TEXT;
CREATE TABLE lab (name TEXT PRIMARY KEY, value NOT NULL);
CREATE TABLE numbers (
    serial INTEGER PRIMARY KEY, number TEXT NOT NULL UNIQUE, drawn_for TEXT NOT NULL UNIQUE);
CREATE TABLE signed (id TEXT PRIMARY KEY, number TEXT NOT NULL, unix_ms INTEGER);
CREATE TABLE issues (
    number TEXT NOT NULL, revision INTEGER NOT NULL, issue TEXT NOT NULL, PRIMARY KEY (number, revision));
CREATE TABLE documents (
    number TEXT NOT NULL, revision INTEGER NOT NULL, kind TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (number, revision, kind));
ALTER TABLE tests ADD COLUMN job TEXT NOT NULL DEFAULT ''
"""
# Renaming `journals` stops a logger of an earlier release, which would store records without their digests.
_FORMAT_3 = """
ALTER TABLE journals RENAME TO copies;
ALTER TABLE tests ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0;
CREATE INDEX tests_by_job ON tests (job);
CREATE TABLE jobs (job TEXT NOT NULL, unix_ms INTEGER NOT NULL, made_by TEXT NOT NULL, terms TEXT NOT NULL);
CREATE TABLE marks (mark INTEGER NOT NULL, id TEXT NOT NULL);
CREATE UNIQUE INDEX marks_by_mark ON marks (mark, id);
CREATE TABLE digests (name TEXT PRIMARY KEY, total INTEGER NOT NULL) WITHOUT ROWID
"""
FORMATS = (_FORMAT_1, _FORMAT_2, _FORMAT_3)
FORMAT = len(FORMATS)
