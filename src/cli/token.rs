//! `hinan token`.

use std::io::{self, Write};

use super::{Db, Failure, note};
use crate::japanese::area::{self, Area};
use crate::model::Time;
use crate::store::{Role, Store, Token};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a new token, which cannot be shown again
    Create {
        /// Who will hold it; their writes are recorded under this name
        #[arg(value_parser = name)]
        name: String,
        /// What it allows
        #[arg(long, value_enum, default_value_t = Role::Reporter)]
        role: Role,
        /// The prefecture or municipality that it is for [default: everywhere]
        #[arg(long, value_parser = area::parse, value_name = "CODE")]
        area: Option<Area>,
    },
    /// Print each token's name, role, area and time of making
    List,
    /// End a token at once, on every server
    Revoke {
        /// The name that it was made with
        name: String,
    },
}

fn name(text: &str) -> Result<String, &'static str> {
    let is_fit = !text.trim().is_empty() && !text.contains(char::is_control);
    is_fit.then(|| text.trim().to_owned()).ok_or("a name is one line of text")
}

pub fn run(db: &Db, command: Command) -> Result<(), Failure> {
    let mut out = io::stdout();
    match command {
        Command::Create { name, role, area } => {
            if let Some(unknown) = area.filter(|area| area.name().is_none()) {
                note(format_args!("{unknown} is not the code of any municipality of today"));
            }
            let token = Token { name, role, area, created_at: Time::now() };
            writeln!(out, "{}", Store::open(&db.location()?)?.create_token(&token)?)?;
        }
        Command::List => {
            for Token { name, role, area, created_at } in Store::open(&db.existing()?)?.tokens()? {
                let area = area.map_or("everywhere".to_owned(), |area| area.to_string());
                writeln!(out, "{name}\t{}\t{area}\t{created_at}", role.name())?;
            }
        }
        Command::Revoke { name } => Store::open(&db.existing()?)?.revoke_token(&name)?,
    }
    Ok(())
}
