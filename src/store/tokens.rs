//! Tokens. Only their hashes are stored, so a copy of the store lets no one write.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::sql::{Cell, Purpose};
use super::{Error, Store, audit};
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

    fn from_row([name, role, area, created_at]: &[Cell; 4]) -> Result<Self, Error> {
        let area = Some(area.text()).filter(|code| !code.is_empty());
        Ok(Self {
            name: name.text().to_owned(),
            role: if role.text() == Role::Staff.name() { Role::Staff } else { Role::Reporter },
            area: area.map(str::parse).transpose().map_err(Error::Failed)?,
            created_at: created_at.text().parse().map_err(Error::Failed)?,
        })
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// A secret is 192 random bits, so a fast hash with no salt is enough.
pub fn hash_secret(secret: &str) -> String {
    hex(&Sha256::digest(secret))
}

impl Store {
    /// Stores `token` and returns its secret, which cannot be had again.
    pub fn create_token(&self, token: &Token) -> Result<String, Error> {
        let mut random = [0_u8; 24];
        getrandom::fill(&mut random).map_err(Error::Random)?;
        let secret = format!("hinan_{}", hex(&random));
        let row = [
            (*token.name).into(),
            hash_secret(&secret).into(),
            token.role.name().into(),
            token.area.map(|area| area.to_string()).into(),
            token.created_at.to_string().into(),
        ];
        let sql = "INSERT INTO tokens VALUES (?1, ?2, ?3, ?4, ?5)
            ON CONFLICT (name) DO NOTHING RETURNING name";
        let is_new = self.change_token("create", sql, &row)?;
        is_new.then_some(secret).ok_or_else(|| Error::TokenExists(token.name.clone()))
    }

    pub fn revoke_token(&self, name: &str) -> Result<(), Error> {
        let sql = "DELETE FROM tokens WHERE name = ?1 RETURNING name";
        let was_there = self.change_token("revoke", sql, &[name.into()])?;
        was_there.then_some(()).ok_or_else(|| Error::NoSuchToken(name.to_owned()))
    }

    /// Runs a statement that gives the name of the token that it changed, and says if there was one.
    fn change_token(&self, action: &str, sql: &str, given: &[Cell]) -> Result<bool, Error> {
        let writing = self.database.transaction(Purpose::Writing)?;
        let Some([name]) = writing.rows(sql, given)?.pop() else { return Ok(false) };
        audit::record(&*writing, (None, action), "tokens", &[name.text()])?;
        writing.commit().map(|()| true)
    }

    pub fn token_for(&self, secret: &str) -> Result<Option<Token>, Error> {
        let sql = "SELECT name, role, area, created_at FROM tokens WHERE sha256 = ?1";
        let rows = self.database.rows(sql, &[hash_secret(secret).into()])?;
        rows.first().map(Token::from_row).transpose()
    }

    pub fn tokens(&self) -> Result<Vec<Token>, Error> {
        let sql = "SELECT name, role, area, created_at FROM tokens ORDER BY name";
        self.database.rows(sql, &[])?.iter().map(Token::from_row).collect()
    }

    /// The [hash](hash_secret) of each token's secret.
    pub fn token_hashes(&self) -> Result<Vec<String>, Error> {
        let rows = self.database.rows("SELECT sha256 FROM tokens", &[])?;
        Ok(rows.iter().map(|[hash]| hash.text().to_owned()).collect())
    }
}
