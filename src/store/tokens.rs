//! Tokens. Only their hashes are stored, so a copy of the store lets no one write.

use std::fmt::Write;

use rusqlite::types::Type;
use rusqlite::{OptionalExtension, Row, params};
use sha2::{Digest, Sha256};

use super::{Error, Store};
use crate::japanese::area::Area;
use crate::model::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Role {
    /// Posts reports
    Reporter,
    /// Also edits records, retracts reports and reads what is private
    Staff,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reporter => "reporter",
            Self::Staff => "staff",
        }
    }
}

/// What the holder of a secret may do.
#[derive(Clone, Debug)]
pub struct Token {
    pub name: String,
    pub role: Role,
    /// `None` is everywhere.
    pub area: Option<Area>,
    pub created_at: Time,
}

impl Token {
    /// Whether it reaches a record in `area`. One whose area is unknown may be anywhere.
    pub fn reaches(&self, area: Option<Area>) -> bool {
        self.area.is_none_or(|own| area.is_some_and(|area| own.covers(area)))
    }

    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        let (name, role, area, created_at): (String, String, Option<String>, String) =
            row.try_into()?;
        let damaged =
            |why: String| rusqlite::Error::FromSqlConversionFailure(0, Type::Text, why.into());
        Ok(Self {
            name,
            role: if role == Role::Staff.name() { Role::Staff } else { Role::Reporter },
            area: area.map(|code| code.parse()).transpose().map_err(damaged)?,
            created_at: created_at.parse().map_err(damaged)?,
        })
    }
}

/// A secret is 192 random bits, so a fast hash with no salt is enough.
fn hash(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

impl Store {
    /// Stores `token` and returns its secret, which cannot be had again.
    pub fn create_token(&self, token: &Token) -> Result<String, Error> {
        let mut random = [0_u8; 24];
        getrandom::fill(&mut random).map_err(Error::Random)?;
        let secret = random.iter().fold("hinan_".to_owned(), |mut secret, byte| {
            let _ = write!(secret, "{byte:02x}");
            secret
        });
        let area = token.area.map(|area| area.to_string());
        let added = self.connection.execute(
            "INSERT INTO tokens VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (name) DO NOTHING",
            params![
                token.name,
                hash(&secret),
                token.role.name(),
                area,
                token.created_at.to_string()
            ],
        )?;
        if added == 0 { Err(Error::TokenExists(token.name.clone())) } else { Ok(secret) }
    }

    pub fn token_for(&self, secret: &str) -> Result<Option<Token>, Error> {
        let mut select = self
            .connection
            .prepare_cached("SELECT name, role, area, created_at FROM tokens WHERE sha256 = ?1")?;
        Ok(select.query_row([hash(secret)], Token::from_row).optional()?)
    }

    pub fn tokens(&self) -> Result<Vec<Token>, Error> {
        let mut select = self
            .connection
            .prepare("SELECT name, role, area, created_at FROM tokens ORDER BY name")?;
        Ok(select.query_map([], Token::from_row)?.collect::<Result<_, _>>()?)
    }

    pub fn revoke_token(&self, name: &str) -> Result<(), Error> {
        let removed = self.connection.execute("DELETE FROM tokens WHERE name = ?1", [name])?;
        if removed == 0 { Err(Error::NoSuchToken(name.to_owned())) } else { Ok(()) }
    }
}
