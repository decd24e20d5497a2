//! The data folder: one SQLite database with a snapshot, the inputs since then, and past prices.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use miniz_oxide::{deflate, inflate};
use pricing_fold::{Event, Micros};
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};

use crate::engine::{Record, Snapshot};

/// A change to the tables, or to a type that they hold, takes a new version and a migration.
const VERSION: i32 = 1;
const TABLES: &str = "
    CREATE TABLE snapshot (market TEXT NOT NULL, kernel BLOB NOT NULL, fold BLOB NOT NULL, notes TEXT NOT NULL);
    CREATE TABLE inputs (number INTEGER PRIMARY KEY, wall INTEGER, events BLOB NOT NULL, action TEXT);
    CREATE TABLE prices (since INTEGER NOT NULL, until INTEGER NOT NULL, revision INTEGER NOT NULL,
                         answer BLOB NOT NULL, UNIQUE (until, revision));
    CREATE INDEX prices_by_time ON prices (since);";
/// The quickest level of zlib, which already makes an answer a sixth of its size.
const COMPRESSION: u8 = 1;

pub struct Journal {
    database: Connection,
    path: PathBuf,
    keep: Micros,
    /// The system frees it however the process ends.
    _lock: File,
}

/// What came in one request, and when by the wall, unless the events are the clock.
#[derive(Default)]
pub struct Input {
    pub wall: Option<Micros>,
    pub events: Vec<Event>,
    /// An operator's action, as it was sent.
    pub action: Option<String>,
}

/// Reads past prices, without waiting for the writer.
pub struct History(Connection);

impl Journal {
    pub fn open(folder: &Path, keep: Micros) -> Result<Self> {
        fs::create_dir_all(folder).context("cannot make this folder")?;
        let lock = File::create(folder.join("lock")).context("cannot write in this folder")?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => bail!("another pricing-service is using this folder"),
            locked => locked?,
        }
        let path = folder.join("journal.sqlite");
        let database = Connection::open(&path)?;
        let version: i32 = database
            .pragma_query_value(None, "user_version", |row| row.get(0))
            .context("journal.sqlite")?;
        ensure!(
            version <= VERSION,
            "a later release wrote this journal, whose version is {version}; this one reads {VERSION}"
        );
        database.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
        if version == 0 {
            database.execute_batch(&format!(
                "BEGIN; {TABLES} PRAGMA user_version = {VERSION}; COMMIT;"
            ))?;
        }
        Ok(Self { database, path, keep, _lock: lock })
    }

    pub fn history(&self) -> Result<History> {
        Ok(History(Connection::open_with_flags(&self.path, OpenFlags::SQLITE_OPEN_READ_ONLY)?))
    }

    pub fn snapshot(&self) -> Result<Option<Snapshot>> {
        let snapshot = self.database.query_row(
            "SELECT market, kernel, fold, notes FROM snapshot",
            [],
            |row| {
                Ok(Snapshot {
                    market: row.get(0)?,
                    kernel: row.get(1)?,
                    fold: row.get(2)?,
                    notes: row.get(3)?,
                })
            },
        );
        Ok(snapshot.optional()?)
    }

    /// The inputs since the snapshot.
    pub fn inputs(&self) -> Result<Vec<Input>> {
        let mut query =
            self.database.prepare("SELECT wall, events, action FROM inputs ORDER BY number")?;
        let inputs = query.query_and_then([], |row| {
            let events = postcard::from_bytes(row.get_ref(1)?.as_blob()?)?;
            Ok(Input { wall: row.get(0)?, events, action: row.get(2)? })
        });
        inputs?.collect()
    }

    /// It is on the disk when this returns.
    pub fn append(&self, input: &Input) -> Result<()> {
        let row = params![input.wall, postcard::to_stdvec(&input.events)?, input.action];
        self.database.execute("INSERT INTO inputs (wall, events, action) VALUES (?, ?, ?)", row)?;
        Ok(())
    }

    /// Stores new answers, and forgets those that have passed the retention. A `snapshot` takes the
    /// place of all inputs so far.
    pub fn store(&mut self, records: &[Record], snapshot: Option<Snapshot>) -> Result<()> {
        let change = self.database.transaction()?;
        for Record { since, edition: (until, revision), json } in records {
            // A replay gives again the answers that are already here.
            let row =
                params![since, until, revision, deflate::compress_to_vec_zlib(json, COMPRESSION)];
            change.execute("INSERT OR IGNORE INTO prices VALUES (?, ?, ?, ?)", row)?;
        }
        if let Some(newest) = records.last() {
            change.execute(
                "DELETE FROM prices WHERE until < ?",
                [newest.since.saturating_sub(self.keep)],
            )?;
        }
        if let Some(Snapshot { market, kernel, fold, notes }) = snapshot {
            change.execute_batch("DELETE FROM inputs; DELETE FROM snapshot;")?;
            change.execute(
                "INSERT INTO snapshot VALUES (?, ?, ?, ?)",
                params![market, kernel, fold, notes],
            )?;
        }
        Ok(change.commit()?)
    }
}

impl History {
    /// The JSON of the last answer that had been given by this time.
    pub fn at(&self, time: Micros) -> Result<Option<Vec<u8>>> {
        let query =
            "SELECT answer FROM prices WHERE since <= ? ORDER BY since DESC, rowid DESC LIMIT 1";
        let packed: Option<Vec<u8>> =
            self.0.query_row(query, [time], |row| row.get(0)).optional()?;
        let json = packed.map(|packed| inflate::decompress_to_vec_zlib(&packed)).transpose();
        json.map_err(|error| anyhow!("the stored answer is damaged: {error}"))
    }
}
