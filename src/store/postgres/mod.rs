//! A store in PostgreSQL, for servers on several machines. It lies in the schema `hinan`.
//!
//! A connection that is lost is made again by the next statement, unless that is part of a
//! transaction.

mod address;
mod tls;

use std::cell::{Cell as Flag, RefCell};
use std::collections::HashMap;
use std::pin::pin;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use bytes::BytesMut;
use tokio::runtime::Runtime;
use tokio::sync::Notify;
use tokio::task::JoinHandle;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{AsyncMessage, Client, Row, Statement};
use tokio_stream::StreamExt;

use super::sql::{Cell, Database, Found, Purpose, Reader, SCHEMA};
use super::{Error, FORMAT_VERSION, LONGEST_WAIT};
pub use address::Address;

/// A database that says nothing for this long is taken to be down.
const PATIENCE: Duration = Duration::from_secs(10);
/// After a failure to connect, statements fail at once for this long, so that no queue builds up.
const RESPITE: Duration = Duration::from_millis(500);
/// The database drops a writer whose machine has died or frozen, and with it the writer's lock.
const SETTINGS: &str = "SET search_path = hinan; SET tcp_keepalives_idle = 10;
    SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
    SET idle_in_transaction_session_timeout = '5min';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
    LISTEN hinan";
/// The lock is "hnan". Its holder sees every commit before its own, whatever the default isolation.
const BEGIN_WRITING: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(1752064366)";

/// Drives every connection, so that a store can be used from any thread that may block.
static RUNTIME: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()
});

pub struct Postgres {
    address: Arc<Address>,
    /// Rung when anyone has committed, and when the connection is lost.
    bell: Arc<Notify>,
    session: RefCell<Option<Session>>,
    refusal: RefCell<Option<(Instant, String)>>,
    is_in_transaction: Flag<bool>,
}

struct Session {
    client: Client,
    prepared: HashMap<String, Statement>,
    driver: JoinHandle<()>,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.driver.abort();
    }
}

/// Blocks until `answer` has come.
fn wait<T>(
    patience: Duration,
    answer: impl Future<Output = Result<T, tokio_postgres::Error>>,
) -> Result<T, Error> {
    let runtime = RUNTIME.as_ref().map_err(|error| Error::Failed(error.to_string()))?;
    let answered = runtime.block_on(async { tokio::time::timeout(patience, answer).await });
    Ok(answered.map_err(|_| Error::Unreachable(format!("no answer in {patience:?}")))??)
}

impl Postgres {
    pub fn new(address: Arc<Address>, bell: Arc<Notify>) -> Self {
        Self {
            address,
            bell,
            session: RefCell::default(),
            refusal: RefCell::default(),
            is_in_transaction: Flag::new(false),
        }
    }

    fn connect(&self) -> Result<Session, Error> {
        if let Some((_, why)) = self.refusal.borrow().as_ref().filter(|it| it.0.elapsed() < RESPITE)
        {
            return Err(Error::Unreachable(why.clone()));
        }
        let bell = self.bell.clone();
        let connected = wait(PATIENCE, async {
            let (client, mut connection) = self.address.connect().await?;
            let driver = tokio::spawn(async move {
                while let Some(Ok(message)) =
                    std::future::poll_fn(|context| connection.poll_message(context)).await
                {
                    if matches!(message, AsyncMessage::Notification(_)) {
                        bell.notify_one();
                    }
                }
                bell.notify_one();
            });
            let session = Session { client, prepared: HashMap::new(), driver };
            session.client.batch_execute(SETTINGS).await.map(|()| session)
        });
        if let Err(Error::Unreachable(why)) = &connected {
            self.refusal.replace(Some((Instant::now(), why.clone())));
        }
        connected
    }

    fn in_session(
        &self,
        work: impl FnOnce(&mut Session) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut session = match self.session.take().filter(|it| !it.client.is_closed()) {
            Some(session) => session,
            None if self.is_in_transaction.get() => {
                return Err(Error::Unreachable("the connection was lost".to_owned()));
            }
            None => self.connect()?,
        };
        let outcome = work(&mut session);
        if !matches!(outcome, Err(Error::Unreachable(_))) {
            self.session.replace(Some(session));
        }
        outcome
    }

    fn batch(&self, patience: Duration, sql: &str) -> Result<(), Error> {
        self.in_session(|session| wait(patience, session.client.batch_execute(sql)))
    }
}

impl Database for Postgres {
    fn inspect(&self) -> Result<Found, Error> {
        let database: &dyn Database = self;
        let tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'hinan'";
        let tables = database.rows(tables, &[])?;
        Ok(if tables.is_empty() {
            Found::Nothing
        } else if tables.iter().any(|[name]| name.text() == "format") {
            Found::Store { version: database.integer("SELECT version FROM format")? }
        } else {
            Found::SomethingElse
        })
    }

    fn create(&self) -> Result<(), Error> {
        let database: &dyn Database = self;
        // An account may own the schema and have no right to make one.
        if database.integer("SELECT count(*) FROM pg_namespace WHERE nspname = 'hinan'")? == 0 {
            self.batch(PATIENCE, "CREATE SCHEMA hinan")?;
        }
        let tables = SCHEMA
            .replace(" INTEGER", " BIGINT")
            .replace(" TEXT", " TEXT COLLATE \"C\"")
            .replace(" STRICT", "");
        let format = format!("CREATE TABLE format AS SELECT {FORMAT_VERSION}::bigint AS version");
        self.batch(PATIENCE, &(tables + &format))
    }

    fn stream(&self, sql: &str, parameters: &[Cell], each: &mut Reader) -> Result<(), Error> {
        self.in_session(|Session { client, prepared, .. }| {
            if !prepared.contains_key(sql) {
                let statement = wait(PATIENCE, client.prepare(&sql.replace('?', "$")))?;
                prepared.insert(sql.to_owned(), statement);
            }
            let mut rows = pin!(wait(PATIENCE, client.query_raw(&prepared[sql], parameters))?);
            while let Some(row) = wait(PATIENCE, rows.try_next())? {
                each(cells(&row)?)?;
            }
            Ok(())
        })
    }

    fn begin(&self, purpose: Purpose) -> Result<(), Error> {
        let begun = match purpose {
            Purpose::Reading => self.batch(PATIENCE, "BEGIN ISOLATION LEVEL REPEATABLE READ"),
            Purpose::Writing => self.batch(LONGEST_WAIT, BEGIN_WRITING),
        };
        self.is_in_transaction.set(true);
        begun
    }

    fn commit(&self) -> Result<(), Error> {
        self.batch(PATIENCE, "NOTIFY hinan; COMMIT").map_err(|error| match error {
            Error::Unreachable(why) => Error::InDoubt(why),
            other => other,
        })?;
        self.is_in_transaction.set(false);
        Ok(())
    }

    fn roll_back(&self) {
        if self.batch(PATIENCE, "ROLLBACK").is_err() {
            self.session.take();
        }
        self.is_in_transaction.set(false);
    }

    /// Writes the table to a new file, and deletes the old one.
    fn scrub(&self) -> Result<(), Error> {
        self.batch(LONGEST_WAIT, "VACUUM FULL private")
    }
}

fn cells(row: &Row) -> Result<Vec<Cell<'static>>, tokio_postgres::Error> {
    let cells = row.columns().iter().enumerate().map(|(index, column)| match *column.type_() {
        Type::INT8 => row.try_get::<_, Option<i64>>(index).map(Cell::from),
        _ => row.try_get::<_, Option<String>>(index).map(Cell::from),
    });
    cells.collect()
}

impl ToSql for Cell<'_> {
    fn to_sql(
        &self,
        kind: &Type,
        out: &mut BytesMut,
    ) -> Result<IsNull, Box<dyn std::error::Error + Sync + Send>> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(integer) => integer.to_sql_checked(kind, out),
            // PostgreSQL's text cannot hold a NUL. JSON never does, so only a key is changed.
            Self::Text(text) => text.replace('\0', "\u{fffd}").to_sql_checked(kind, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        // Class 57 is a server that is starting or stopping.
        match error.as_db_error() {
            Some(told) if *told.code() == SqlState::DISK_FULL => Self::Full,
            Some(told) if told.code().code().starts_with("57") => {
                Self::Unreachable(told.message().to_owned())
            }
            Some(told) => Self::Failed(told.message().to_owned()),
            None => Self::Unreachable(
                std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string),
            ),
        }
    }
}
