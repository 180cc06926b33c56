//! A `postgres://` URL, read as libpq reads one.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use tokio_postgres::config::SslMode;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{Client, Config, Connection, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{PATIENCE, tls};

type Encrypted = <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream;

pub struct Address {
    config: Config,
    tls: MakeRustlsConnect,
    /// The URL without its account and its parameters, which may hold a password.
    shown: String,
}

impl Address {
    pub async fn connect(
        &self,
    ) -> Result<(Client, Connection<Socket, Encrypted>), tokio_postgres::Error> {
        self.config.connect(self.tls.clone()).await
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let (place, query) = url.split_once('?').unwrap_or((url, ""));
        let (mut mode, mut roots, mut others) = ("prefer", None, Vec::new());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("sslmode", given)) => mode = given,
                Some(("sslrootcert", path)) => {
                    roots = Some(percent_encoding::percent_decode_str(path).decode_utf8_lossy());
                }
                _ => others.push(pair),
            }
        }
        let mut config: Config =
            format!("{place}?{}", others.join("&")).parse().map_err(|error| {
                let cause = std::error::Error::source(&error).map(ToString::to_string);
                format!("not a PostgreSQL URL: {}", cause.unwrap_or_default())
            })?;
        config.ssl_mode(match mode {
            "disable" => SslMode::Disable,
            "prefer" => SslMode::Prefer,
            "require" | "verify-full" => SslMode::Require,
            _ => Err(format!(
                "sslmode {mode:?} is not one of disable, prefer, require, verify-full"
            ))?,
        });
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(Duration::from_secs(3));
        }
        config.application_name("hinan").keepalives_idle(PATIENCE).tcp_user_timeout(PATIENCE);
        let roots = roots.or((mode == "verify-full").then_some(tls::SYSTEM.into()));
        let host = place.rsplit_once('@').or(place.split_once("://")).map_or("", |(_, rest)| rest);
        Ok(Self {
            config,
            tls: MakeRustlsConnect::new(tls::config(roots.as_deref())?),
            shown: format!("postgres://{host}"),
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.shown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_shown() {
        for url in ["postgres://a:secret@db:5433/x", "postgresql://db:5433/x?password=secret"] {
            assert_eq!(url.parse::<Address>().unwrap().to_string(), "postgres://db:5433/x");
        }
    }
}
