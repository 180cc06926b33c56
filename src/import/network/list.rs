//! Makes one list of the roads in all the tables of a file.

use super::{Roads, lines};
use crate::import::list::ColumnUse;
use crate::import::table::Table;
use crate::import::{Error, Explanation, Hints, List, Origin, Target, layout};

/// Whether the file is a network, by what it holds or by what `--as` says.
pub fn is_network(tables: &[Table], hints: &Hints) -> bool {
    let holds_roads = || tables.iter().any(|table| table.roads.is_some());
    hints.target.map_or_else(holds_roads, |target| target == Target::Roads)
}

pub fn list(mut tables: Vec<Table>, file: &str, hints: &Hints) -> Result<List, Error> {
    let mut list = List::new(file);
    // An archive of a whole map has rivers and railways among its lines.
    if tables.iter().any(is_named_roads) {
        let others = tables.extract_if(.., |table| !is_named_roads(table));
        let names = others.filter_map(|mut table| table.names.pop());
        list.notes.extend(names.map(|name| format!("{name} is left out: it is not named roads")));
    }
    let has_others = tables.len() > 1;
    for mut table in tables {
        let name = table.names.last().filter(|_| has_others).cloned();
        list.attribution = list.attribution.take().or(table.attribution.clone());
        let mut explanation = Explanation {
            table: name.clone(),
            format: table.format.clone(),
            header_row: None,
            columns: Vec::new(),
        };
        if let Some(roads) = table.roads.take() {
            add(&mut list, roads);
        } else {
            for body in layout::bodies(table, file, hints) {
                let crs = hints.crs.as_ref().or(body.crs.as_ref());
                let to_degrees = crs.map(|crs| crs.to_degrees().map_err(Error::Crs)).transpose()?;
                let (roads, refused) =
                    lines::read(&body.header, &body.rows, &to_degrees.unwrap_or_default());
                add(&mut list, roads);
                let origin = |row| Origin { table: name.as_deref().map(Into::into), row };
                list.findings
                    .extend(refused.into_iter().map(|(row, why)| origin(row).finding(why)));
                explanation.columns.extend(body.header.into_iter().filter_map(|header| {
                    Some(ColumnUse {
                        read_as: lines::key_of(&header)?.to_owned(),
                        header,
                        because: None,
                    })
                }));
            }
        }
        list.explanations.push(explanation);
    }
    if list.ways == 0 {
        let why = list.findings.first().map(ToString::to_string).or(list.notes.pop());
        return Err(why.map_or(Error::NoRows, Error::NoRoads));
    }
    Ok(list)
}

fn is_named_roads(table: &Table) -> bool {
    let name = table.names.last().map(|name| name.to_lowercase()).unwrap_or_default();
    table.roads.is_some()
        || (name.contains("road") && !name.contains("railroad"))
        || name.contains("道路")
}

fn add(list: &mut List, mut roads: Roads) {
    list.ways += roads.count;
    list.content.roads.append(&mut roads.sheets);
    list.notes.append(&mut roads.remarks);
}
