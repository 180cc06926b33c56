//! Replaces the copy in a folder only once the next one is whole, and touches nothing else there.
//!
//! The folder itself stays, since a web server may have it open or mounted.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Marks a folder as a copy, and is locked while one is made.
const MARK: &str = ".hinan-copy";
const WORKSPACE: &str = ".hinan-draft";
/// All that a copy has at its top. The front page is last, so it is never newer than the rest.
const PARTS: [&str; 3] = ["data", "pages", "index.html"];

pub struct Draft {
    folder: PathBuf,
    _lock: File,
}

impl Draft {
    /// Hidden files, such as those of a new Git repository, do not make a folder someone else's.
    pub fn begin(folder: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        if !folder.join(MARK).is_file() {
            for entry in fs::read_dir(folder)? {
                let name = entry?.file_name();
                if !name.as_encoded_bytes().starts_with(b".") {
                    return Err(io::Error::other(format!(
                        "holds {} and is not a copy that `hinan publish` made; give a new or empty folder",
                        name.display()
                    )));
                }
            }
        }
        let lock = File::options().append(true).create(true).open(folder.join(MARK))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => io::Error::other("another `hinan publish` is writing here"),
            TryLockError::Error(error) => error,
        })?;
        // A run that was killed has left its draft.
        unless_missing(fs::remove_dir_all(folder.join(WORKSPACE)))?;
        Ok(Self { folder: folder.to_owned(), _lock: lock })
    }

    fn workspace(&self, side: &str) -> PathBuf {
        self.folder.join(WORKSPACE).join(side)
    }

    /// A new file at `path` from the top of the copy.
    pub fn create(&self, path: &str) -> io::Result<File> {
        let path = self.workspace("new").join(path);
        path.parent().map(fs::create_dir_all).transpose()?;
        File::create_new(path)
    }

    pub fn write(&self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.create(path)?.write_all(bytes)
    }

    pub fn put_in_place(&self) -> io::Result<()> {
        let (new, old) = (self.workspace("new"), self.workspace("old"));
        fs::create_dir(&old)?;
        for part in PARTS {
            // A file is replaced in one step, but a folder must first be moved aside.
            if new.join(part).is_dir() {
                unless_missing(fs::rename(self.folder.join(part), old.join(part)))?;
            }
            fs::rename(new.join(part), self.folder.join(part))?;
        }
        Ok(())
    }
}

impl Drop for Draft {
    /// What cannot be removed now is removed by the next run.
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(self.folder.join(WORKSPACE));
    }
}

fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
