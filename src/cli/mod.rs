//! The commands. Data goes to standard output, and all else to standard error.

mod access;
mod audit;
mod backup;
mod export;
mod import;
mod input;
mod notices;
mod publish;
mod report;
mod serve;
mod standards;
mod summary;
mod token;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::store::Location;

/// Any error, which has said all that the user needs in its message.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A tile and search server for disasters in Japan
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct Cli {
    #[command(flatten)]
    db: Db,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the map, the tiles and the API
    Serve(serve::Args),
    /// Load lists of facilities, restrictions, bridges, roads, places or zones
    Import(import::Args),
    /// Apply status sheets to the facilities that are known
    Report(report::Args),
    /// Show how files would be read and what to mend in them, and store nothing
    Check(import::Args),
    /// Write a collection to a file
    Export(export::Args),
    /// Write a static copy of the residents' page and the public data, for any web host
    Publish(publish::Args),
    /// Tell which facilities a vehicle can reach from a depot, and what stops it
    Access(access::Args),
    /// Make, list and revoke the tokens that allow writing
    #[command(subcommand)]
    Token(token::Command),
    /// List who has read private records: time, token, collection and ids
    Reads,
    /// List who has written what: time, token or account, action and object
    Writes,
    /// Copy the store to a file, even while a server runs
    Backup(backup::Args),
    /// Copy the store into an empty one: from SQLite to PostgreSQL, or back
    Copy(backup::CopyArgs),
    /// Print the script that lets a shell complete hinan's commands
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the notices of the dictionary, the map library and the crates that are built in
    Notices,
}

#[derive(clap::Args)]
struct Db {
    /// The store: a path, or a postgres:// URL [default: hinan.db]
    #[arg(long = "db", env = "HINAN_DB", hide_env_values = true, global = true)]
    #[arg(value_name = "STORE", display_order = 100)]
    given: Option<OsString>,
}

impl Db {
    /// The store, which is made if there is none.
    fn location(&self) -> Result<Location, Failure> {
        let given = self.given.as_deref().unwrap_or("hinan.db".as_ref());
        Location::parse(given).map_err(|why| wrong_usage(format!("--db: {why}")))
    }

    /// The store, for a command that has nothing to do without one.
    fn existing(&self) -> Result<Location, Failure> {
        self.location().map(Location::existing)
    }
}

pub fn run() -> ExitCode {
    let Cli { db, command } = Cli::parse();
    let outcome = match command {
        Command::Serve(args) => serve::run(&db, args),
        Command::Import(args) => import::run(&db, &args),
        Command::Report(args) => report::run(&db, &args),
        Command::Check(args) => import::check(&args),
        Command::Export(args) => export::run(&db, &args),
        Command::Publish(args) => publish::run(&db, &args),
        Command::Access(args) => access::run(&db, &args),
        Command::Token(command) => token::run(&db, command),
        Command::Reads => audit::reads(&db),
        Command::Writes => audit::writes(&db),
        Command::Backup(args) => backup::run(&db, &args),
        Command::Copy(args) => backup::copy(&db, &args),
        Command::Completions { shell } => completions(shell),
        Command::Notices => notices::run(),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    if let Some(usage) = failure.downcast_ref::<clap::Error>() {
        usage.exit();
    }
    // The reader has had enough, as `head` does.
    if failure
        .downcast_ref()
        .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    note(format_args!("error: {failure}"));
    ExitCode::FAILURE
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "hinan", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// A failure that exits with 2, for a wrong argument that only the command can tell.
fn wrong_usage(why: impl std::fmt::Display) -> Failure {
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, format!("{why}\n")).into()
}

/// Tells the user something. Unlike `eprintln!`, it does not panic when no one is listening.
fn note(message: impl std::fmt::Display) {
    if serve::logs_json() {
        tracing::info!("{message}");
    } else {
        let _ = writeln!(io::stderr(), "{message}");
    }
}
