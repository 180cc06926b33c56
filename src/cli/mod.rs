//! The commands. Data goes to standard output, and all else to standard error.

mod access;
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

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::store::{self, Location};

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
    Check(import::Files),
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
    /// Copy the store to a file, even while a server runs
    Backup(backup::Args),
    /// Print the notices of the dictionary and the map library that are built in
    Notices,
}

#[derive(clap::Args)]
struct Db {
    /// The store [default: hinan.db]
    #[arg(long = "db", env = "HINAN_DB", global = true, value_name = "PATH", display_order = 100)]
    path: Option<PathBuf>,
}

impl Db {
    fn path(&self) -> PathBuf {
        self.path.clone().unwrap_or_else(|| "hinan.db".into())
    }

    /// The store, which is made if there is none.
    fn location(&self) -> Location {
        Location::File(self.path())
    }

    /// The store, for a command that has nothing to do without one.
    fn existing(&self) -> Result<Location, store::Error> {
        Location::existing(&self.path())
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
        Command::Reads => standards::reads(&db),
        Command::Backup(args) => backup::run(&db, &args),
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

/// A failure that exits with 2, for a wrong argument that only the command can tell.
fn wrong_usage(why: impl std::fmt::Display) -> Failure {
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, format!("{why}\n")).into()
}

/// Tells the user something. Unlike `eprintln!`, it does not panic when no one is listening.
fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
