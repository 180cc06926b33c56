//! A PostgreSQL cluster of its own, on loopback, which ends when it is dropped.

use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;

use super::{Folder, Ran};

pub struct Postgres {
    pub folder: Folder,
    pub url: String,
    port: u16,
}

/// Debian keeps the server's programs off the path.
fn program(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let paths = versions.map(|version| version.path().join("bin").join(name));
    paths.filter(|path| path.exists()).max().unwrap_or(name.into())
}

impl Postgres {
    pub fn new() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let url = format!("postgres://hinan@127.0.0.1:{port}/postgres");
        let cluster = Self { folder: Folder::new(), url, port };
        Ran::of(cluster.folder.command("chmod").args(["777", "."])).ok();
        let options = ["-D", "data", "-U", "hinan", "-A", "trust", "-E", "UTF8", "--no-sync"];
        Ran::of(cluster.as_owner(program("initdb")).args(options)).ok();
        cluster.start();
        cluster
    }

    /// PostgreSQL will not run as root.
    pub fn as_owner(&self, program: PathBuf) -> Command {
        let is_root = Ran::of(Command::new("id").arg("-u")).ok().trim() == "0";
        let mut command = self.folder.command(if is_root { "runuser" } else { "env" });
        command.args(["-u", "postgres", "--"].iter().filter(|_| is_root)).arg(program);
        command
    }

    pub fn start(&self) {
        let options = format!("-p {} -h 127.0.0.1 -k ''", self.port);
        let start = ["start", "-D", "data", "-l", "log", "-o", &options];
        Ran::of(self.as_owner(program("pg_ctl")).args(start)).ok();
    }

    /// Stops it as a power cut would, with no checkpoint.
    pub fn crash(&self) -> Ran {
        Ran::of(self.as_owner(program("pg_ctl")).args(["stop", "-D", "data", "-m", "immediate"]))
    }

    #[track_caller]
    pub fn sql(&self, statement: &str) -> String {
        let options = [&self.url, "-XAtq", "-v", "ON_ERROR_STOP=1", "-c", statement];
        Ran::of(Command::new("psql").args(options)).ok().trim().to_owned()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}
