//! Works out how names are read aloud, so that they can be found by kana and romaji.
//!
//! The dictionary takes a second and 150 MB to load, so this is done at import, and the result is
//! stored in the notation of [`sound`](crate::japanese::sound).

mod kanji;
mod lexicon;
mod number;
mod reader;

use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use rayon::prelude::*;

use crate::japanese::area::Area;
use crate::japanese::sound::{self, NAME_STARTS, PLACE_LINE};
use crate::japanese::split_founder;
use crate::model::{Facts, Listing, Property};
use crate::places::Address;
use lexicon::Lexicon;
pub use lexicon::{prepare, release};
use reader::{Doubt, Reader};

/// Nobody types more of a name than this, and lindera's work grows faster than the text.
const LONGEST_NAME: usize = 60;

static IS_OFF: AtomicBool = AtomicBool::new(false);

/// From now on, names are found by sound only where their readings were published.
pub fn turn_off() {
    IS_OFF.store(true, Ordering::Relaxed);
}

/// Gives each listing the readings of its names and of its place.
pub fn add(listings: &mut [&mut Listing]) {
    let has_text = |listing: &&mut Listing| {
        unread_names(listing).next().is_some() || listing.facts.whereabouts().is_some()
    };
    if IS_OFF.load(Ordering::Relaxed) || !listings.iter().any(has_text) {
        for listing in listings {
            listing.readings = None;
        }
        return;
    }
    let lexicon = Lexicon::get();
    let share = listings.len().div_ceil(rayon::current_num_threads());
    listings.par_chunks_mut(share).for_each(|listings| {
        let mut lines = Lines { reader: Reader::new(&lexicon), places: HashMap::default() };
        for listing in listings {
            listing.readings = lines.of(listing);
        }
    });
}

/// Whether a listing that is given `facts` needs its readings again.
pub fn depend_on(facts: &Facts) -> bool {
    use Property::{Address, Name, NameKana, Place, RouteName};
    [Name, NameKana, RouteName, Address, Place].into_iter().any(|property| facts.has(property))
}

/// The names that were published without a reading.
fn unread_names(listing: &Listing) -> impl Iterator<Item = &str> {
    let text = |property| listing.facts.text(property);
    let is_published =
        text(Property::NameKana).and_then(sound::spell).is_some_and(|s| !s.is_empty());
    let name = text(Property::Name).filter(|_| !is_published);
    name.into_iter().chain(text(Property::RouteName).filter(move |&route| Some(route) != name))
}

struct Lines<'d> {
    reader: Reader<'d>,
    /// The words of municipalities and towns, each of which comes up again and again.
    places: HashMap<String, Vec<String>>,
}

impl Lines<'_> {
    fn of(&mut self, listing: &Listing) -> Option<Box<str>> {
        let area = listing.facts.area();
        let mut lines: Vec<_> = unread_names(listing).map(|name| self.name(name, area)).collect();
        lines.extend(self.place(listing.facts.whereabouts(), area));
        lines.retain(|line| !line.is_empty());
        (!lines.is_empty()).then(|| lines.join("\n").into())
    }

    fn name(&mut self, name: &str, area: Option<Area>) -> String {
        let name: String = name.chars().take(LONGEST_NAME).collect();
        let (founder, own) = split_founder(&name, area);
        let mut words = self.place_words(founder).to_vec();
        words.extend((!words.is_empty()).then(|| NAME_STARTS.to_string()));
        words.extend(self.reader.read(own, Doubt::OfAll));
        words.join(" ")
    }

    fn place(&mut self, address: Option<&str>, area: Option<Area>) -> Option<String> {
        let municipal = area.filter(|area| !area.is_prefecture());
        let city = municipal.map(Area::city).filter(|&city| Some(city) != municipal);
        let mut words = Vec::new();
        for name in [city, municipal].into_iter().flatten().filter_map(Area::name) {
            words.extend_from_slice(self.place_words(name));
        }
        if let Some(address) = address {
            let town: String =
                Address::new(address, area).town().chars().take(LONGEST_NAME).collect();
            words.extend_from_slice(self.place_words(town.trim_start_matches("大字")));
        }
        (!words.is_empty()).then(|| format!("{PLACE_LINE}{}", words.join(" ")))
    }

    fn place_words(&mut self, place: &str) -> &[String] {
        if !self.places.contains_key(place) {
            // Read apart, a last 町 is both まち and ちょう, and 周南市 is not 周 and 南市.
            let stem = place.strip_suffix(['市', '区', '町', '村']).unwrap_or(place);
            let (stem, kind) = place.split_at(stem.len());
            let words = [stem, kind].map(|part| self.reader.read(part, Doubt::None));
            self.places.insert(place.to_owned(), words.concat());
        }
        &self.places[place]
    }
}
