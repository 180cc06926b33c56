//! Matching by sound, against names that can be read in several ways.

pub mod grams;
mod line;
mod pattern;

use super::grade::{Match, Tier};
use super::keys::{Keys, name_length};
use crate::japanese::sound::{self, PLACE_LINE};
use grams::Gram;
use pattern::{Extent, Leeway, Pattern};

/// A guess at a sound of fewer letters would match nearly anything.
const SHORTEST_GUESS: usize = 12;

/// Kana or romaji that someone typed.
pub struct Sound {
    letters: String,
    pattern: Box<Pattern>,
    /// The same sound with less leeway, the least first.
    closer: Vec<Pattern>,
    /// A sound too short to have a gram of its own is heard only at the start of a name.
    is_short: bool,
    grams: Vec<Gram>,
}

impl Sound {
    pub fn new(text: &str) -> Option<Self> {
        let spelling = sound::spell(text)?;
        // Someone who has typed "kawais" may be on the way to "kawaishi" or "kawaisho".
        let is_unfinished = |c: char| c.is_ascii_alphabetic() && !"aiueon".contains(c);
        let spelling = spelling.trim_end_matches(is_unfinished);
        let letters = sound::shorten(spelling);
        let anywhere = grams::anywhere(&letters);
        let is_short = anywhere.is_empty();
        let grams = if is_short { grams::at_start(&letters) } else { anywhere };
        let is_sound = !grams.is_empty() && letters.contains(|c: char| c.is_ascii_alphabetic());
        let pattern = Pattern::new(&letters, Leeway::LengthAndVoicing).filter(|_| is_sound)?;
        let closer = [Pattern::new(spelling, Leeway::None), Pattern::new(&letters, Leeway::Length)];
        let closer = closer.into_iter().flatten().collect();
        Some(Self { letters, pattern: Box::new(pattern), closer, is_short, grams })
    }

    /// The grams, in order, of every record whose name starts with this sound.
    pub fn first_grams(&self) -> Vec<Gram> {
        let mut grams = grams::at_start(&self.letters);
        grams.truncate(3);
        grams
    }

    /// The grams, in order, that every record with this sound has.
    pub fn grams(&self) -> &[Gram] {
        &self.grams
    }

    pub fn is_short(&self) -> bool {
        self.is_short
    }

    pub fn is_worth_a_guess(&self) -> bool {
        self.letters.len() >= SHORTEST_GUESS
    }

    /// How well a name, or else the place, has this sound.
    pub fn grade(&self, keys: Keys) -> Option<Match> {
        let in_names = names(keys.sounds).filter_map(|name| match self.pattern.in_name(name)? {
            Extent::Within if self.is_short => None,
            Extent::Within => {
                Some(Match { tier: Tier::WithinReading, slack: name_length(keys.names) })
            }
            extent => Some(heard(extent, self.doubt(name, extent), name)),
        });
        in_names.min().or_else(|| {
            let place = places(keys.sounds).find(|place| self.starts_place(place))?;
            Some(Match { tier: Tier::PlaceReading, slack: place.len() })
        })
    }

    /// How much must be granted for `name` to be read so: leeway, and then an unlikely reading.
    fn doubt(&self, name: &str, extent: Extent) -> usize {
        let fits = |pattern: &Pattern, name: &str| pattern.in_name(name) == Some(extent);
        let closest = self.closer.iter().enumerate().find(|(_, pattern)| fits(pattern, name));
        let (leeway, pattern) = closest.unwrap_or((self.closer.len(), &self.pattern));
        leeway * 2 + usize::from(!fits(pattern, &line::likeliest(name)))
    }

    /// The words of a place must follow on here, as the index holds only such grams.
    fn starts_place(&self, place: &str) -> bool {
        let extent = self.pattern.in_name(place);
        extent.is_some_and(|extent| !self.is_short || extent != Extent::Within)
            && self.pattern.is_place(place)
    }

    /// How well this sound is a name run together with its place, or a name with one kana wrong.
    pub fn guess(&self, sounds: &str) -> Option<Match> {
        let placed = names(sounds).flat_map(|name| {
            let extents =
                places(sounds).filter_map(|place| self.pattern.in_name_and_place(name, place));
            extents.map(|extent| heard(extent, 0, name))
        });
        placed.min().or_else(|| {
            let (extent, slips) =
                names(sounds).filter_map(|name| self.pattern.nearly_name(name)).min()?;
            let tier =
                if extent == Extent::Whole { Tier::GuessAtName } else { Tier::GuessWithinName };
            Some(Match { tier, slack: slips })
        })
    }
}

/// Among equals, a name that is likely to be read so comes first, and then a short one.
fn heard(extent: Extent, doubt: usize, name: &str) -> Match {
    const MOST_WORDS: usize = 100;
    let tier = match extent {
        Extent::Whole => Tier::WholeReading,
        Extent::Start => Tier::StartOfReading,
        Extent::Within => Tier::WithinReading,
    };
    let words = name.bytes().filter(|&byte| byte == b' ').count();
    Match { tier, slack: doubt * MOST_WORDS + words }
}

fn names(sounds: &str) -> impl Iterator<Item = &str> {
    sounds.lines().filter(|line| !line.starts_with(PLACE_LINE))
}

fn places(sounds: &str) -> impl Iterator<Item = &str> {
    sounds.lines().filter(|line| line.starts_with(PLACE_LINE))
}
