//! Runs `hinan` in a folder of its own, and talks to it.

pub mod loading;
mod postgres;
mod proxy;
mod server;
pub mod tile;

use std::path::{Path, PathBuf};
use std::process::Command;

pub use postgres::Postgres;
pub use proxy::Proxy;
use serde_json::Value;
pub use server::{Reply, Server};
use tempfile::TempDir;

/// A file under `../shared`, for a test that is ignored for needing it.
pub fn shared(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path.to_str().unwrap().to_owned()
}

/// An empty working folder, and the store that commands in it use if that is not `hinan.db`.
pub struct Folder(TempDir, Option<String>);

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap(), None)
    }

    pub fn with_store(db: &str) -> Self {
        Self(TempDir::new().unwrap(), Some(db.to_owned()))
    }

    pub fn store(&self) -> Option<&str> {
        self.1.as_deref()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// Any program, to be run in this folder.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("HINAN_")) {
            command.env_remove(name);
        }
        command.envs(self.1.iter().map(|db| ("HINAN_DB", db)));
        command
    }

    pub fn hinan(&self, args: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_hinan"));
        command.args(args);
        command
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        Ran::of(&mut self.hinan(args))
    }

    /// A new token; `options` are those of `token create`.
    pub fn token(&self, name: &str, options: &[&str]) -> String {
        self.run(&[&["token", "create", name], options].concat()).ok().trim().to_owned()
    }

    /// `hinan serve` with `args`, once it is ready.
    pub fn serve(&self, args: &[&str]) -> Server {
        Server::start(self, args)
    }

    /// A server on this folder's store, with a staff token.
    pub fn serve_with_token(&self) -> Server {
        let _ = self.run(&["token", "revoke", "staff"]);
        let token = self.token("staff", &["--role", "staff"]);
        let mut server = self.serve(&[]);
        server.token = token;
        server
    }
}

/// The ids of the features of a collection, in its order.
pub fn ids(collection: &Value) -> Vec<String> {
    let features = collection["features"].as_array().unwrap_or_else(|| panic!("{collection}"));
    features.iter().map(|feature| feature["id"].as_str().unwrap().to_owned()).collect()
}
