//! `hinan backup` and `hinan copy`.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::{Db, Failure, note, wrong_usage};
use crate::store::{Location, Store};

#[derive(clap::Args)]
pub struct Args {
    /// The SQLite file to make, which `--db` opens like any store
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct CopyArgs {
    /// The path or postgres:// URL of a store that is new or empty
    target: OsString,
}

pub fn run(db: &Db, Args { file }: &Args) -> Result<(), Failure> {
    let from = db.existing()?;
    let store = Store::open(&from)?;
    if file.exists() {
        return Err(format!("{} exists, and a backup replaces nothing", file.display()).into());
    }
    write_whole(&store, file).map_err(|error| format!("{}: {error}", file.display()))?;
    note(format_args!("{}: a copy of {from}", file.display()));
    Ok(())
}

/// The file appears only when it is whole, so that an interrupted backup is never taken for one.
fn write_whole(store: &Store, file: &Path) -> Result<(), Failure> {
    let file = std::path::absolute(file)?;
    let folder = file.parent().unwrap_or(&file);
    folder.metadata()?;
    let drafts = tempfile::Builder::new().prefix(".hinan-backup-").tempdir_in(folder)?;
    let draft = drafts.path().join("draft");
    store.copy_to(&Store::open(&Location::of_file(&draft))?)?;
    // Closing moves the write-ahead log into the file, and is silent if there is no room for that.
    if drafts.path().join("draft-wal").exists() {
        return Err("the copy could not be finished; is the disk full?".into());
    }
    std::fs::rename(&draft, &file)?;
    if cfg!(unix) {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}

pub fn copy(db: &Db, CopyArgs { target }: &CopyArgs) -> Result<(), Failure> {
    let (from, to) = (db.existing()?, Location::parse(target).map_err(wrong_usage)?);
    let store = Store::open(&from)?;
    store.copy_to(&Store::open(&to)?)?;
    note(format_args!("{to}: a copy of {from}"));
    Ok(())
}
