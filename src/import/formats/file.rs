//! A file's bytes, with those of the files that belong beside it.

use std::fs;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::signature::Binary;
use super::{Error, MAX_BYTES};

/// The extensions of the files that complete a `.shp`.
pub(super) const SIDECARS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

#[derive(Debug)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
    /// The other parts of a Shapefile, by lower-case extension.
    pub sidecars: Vec<(String, Vec<u8>)>,
}

impl File {
    /// The `.shp` that `path` completes, if it is another part of a Shapefile.
    pub fn main_part(path: &Path) -> Option<PathBuf> {
        let extension = path.extension()?;
        SIDECARS.iter().find(|part| extension.eq_ignore_ascii_case(part))?;
        beside(path, "shp")
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        let bytes = load(path)?;
        if Self::main_part(path).is_some() {
            return Err(Error::ShapefilePart);
        }
        let mut sidecars = Vec::new();
        if Binary::of(&bytes) == Some(Binary::Shapefile) {
            for extension in SIDECARS {
                if let Some(path) = beside(path, extension) {
                    sidecars.push((extension.to_owned(), load(&path)?));
                }
            }
        }
        let name = super::decode_name(path.file_name().unwrap_or_default().as_encoded_bytes());
        Ok(Self { name, bytes, sidecars })
    }
}

fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .into_iter()
        .map(|extension| path.with_extension(extension))
        .find(|path| path.is_file())
}

fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::Missing,
        _ => Error::Io(error),
    })?;
    if metadata.is_dir() {
        return Err(Error::Folder);
    }
    let within_limit = |length: u64| (length <= MAX_BYTES).then_some(()).ok_or(Error::TooLarge);
    within_limit(metadata.len())?;
    // A pipe has no length until it is read.
    let mut bytes = Vec::with_capacity(metadata.len().try_into().unwrap_or_default());
    fs::File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    within_limit(bytes.len() as u64)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::shp;

    #[test]
    fn a_shapefile_brings_its_parts_and_a_wrong_path_is_explained() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::write(path("a.shp"), shp(0.0, 0.0)).unwrap();
        fs::write(path("a.DBF"), [3]).unwrap();
        assert_eq!(File::open(&path("a.shp")).unwrap().sidecars, [("dbf".into(), vec![3])]);
        assert!(matches!(File::open(&path("a.DBF")), Err(Error::ShapefilePart)));
        assert!(matches!(File::open(&path("b.shp")), Err(Error::Missing)));
        assert!(matches!(File::open(folder.path()), Err(Error::Folder)));
    }
}
