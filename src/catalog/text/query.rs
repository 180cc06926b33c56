//! What someone typed, in each of the forms in which it is looked for.

use super::Pass;
use super::keys::loose;
use super::postings::Need;
use super::spoken::Sound;
use crate::japanese::area::Area;
use crate::japanese::{fold, is_kanji};

/// A guess at a shorter query would match nearly anything.
pub const SHORTEST_GUESS: usize = 3;
/// One wrong kana, or the joint between a place and a name, spoils this many grams of sound.
const GRAMS_PER_SLIP: usize = 3;

pub struct Query {
    /// The whole query run together: folded, and then loosened where that differs.
    pub(super) forms: Vec<String>,
    /// Its words, if it has several.
    pub(super) words: Vec<String>,
    /// The query as one sound, and as a sound for each word.
    pub(super) spoken: Vec<Spoken>,
}

/// A query that is sounds, perhaps with some kanji before, between or after them.
pub(super) struct Spoken {
    pub sounds: Vec<Sound>,
    pub written: Vec<String>,
}

impl Query {
    pub fn new(text: &str) -> Self {
        let folded = fold(text);
        let words: Vec<_> = text.split_whitespace().map(fold).collect();
        let mut spoken = Vec::from_iter(Spoken::new([folded.as_str()]));
        if words.len() > 1 {
            spoken.extend(Spoken::new(words.iter().map(String::as_str)));
        }
        let mut words: Vec<_> = words.iter().map(|word| loose(word)).collect();
        words.retain(|word| !word.is_empty());
        let mut forms = vec![folded.clone(), words.concat()];
        forms.extend(without_county(&folded));
        forms.extend(unfinished(&words.concat()));
        forms.retain(|form| !form.is_empty());
        forms.dedup();
        Self { forms, words: if words.len() > 1 { words } else { Vec::new() }, spoken }
    }

    /// A record is a candidate if its characters meet any of these.
    pub(super) fn written_needs(&self, pass: Pass) -> impl Iterator<Item = Need> {
        let may_lack = usize::from(pass == Pass::Guessed);
        let needs = self.forms.iter().map(move |form| characters(form, may_lack));
        needs.filter(move |need| match pass {
            Pass::Written => true,
            Pass::Spoken => false,
            Pass::Guessed => need.grams.len() >= SHORTEST_GUESS,
        })
    }

    /// A record is also one if its sounds and its characters meet any of these pairs.
    pub(super) fn spoken_needs(&self, pass: Pass) -> impl Iterator<Item = (Need, Need)> {
        self.spoken.iter().filter_map(move |spoken| {
            let may_lack = match pass {
                Pass::Written => return None,
                Pass::Spoken => 0,
                Pass::Guessed => spoken.worth_a_guess().map(|_| GRAMS_PER_SLIP)?,
            };
            let grams = spoken.sounds.iter().flat_map(Sound::grams);
            let grams: Vec<_> = grams.map(|gram| gram.map(char::from).iter().collect()).collect();
            let may_lack = may_lack.min(grams.len().saturating_sub(2));
            Some((Need { grams, may_lack }, characters(&spoken.written.concat(), 0)))
        })
    }
}

impl Spoken {
    fn new<'w>(words: impl IntoIterator<Item = &'w str>) -> Option<Self> {
        let mut spoken = Self { sounds: Vec::new(), written: Vec::new() };
        for word in words {
            let said = word.trim_matches(is_kanji);
            if let Some((sound, (before, after))) = Sound::new(said).zip(word.split_once(said)) {
                spoken.sounds.push(sound);
                spoken.written.extend([loose(before), loose(after)]);
            } else {
                spoken.written.push(loose(word));
            }
        }
        spoken.written.retain(|word| !word.is_empty());
        // Among kanji, a kana or two is part of a written name, as in 旭が丘.
        let is_heard = |sound: &Sound| spoken.written.is_empty() || !sound.is_short();
        spoken.sounds.iter().any(is_heard).then_some(spoken)
    }

    /// The one sound that the query is, if it is long enough.
    pub fn worth_a_guess(&self) -> Option<&Sound> {
        match (&self.sounds[..], &self.written[..]) {
            ([sound], []) => Some(sound).filter(|sound| sound.is_worth_a_guess()),
            _ => None,
        }
    }
}

fn characters(text: &str, may_lack: usize) -> Need {
    Need { grams: text.chars().map(String::from).collect(), may_lack }
}

/// The national lists write addresses without their county (郡), and people write them with it.
fn without_county(folded: &str) -> Option<String> {
    folded.find('郡')?;
    let (areas, rest) = Area::split_address(folded, None);
    let area = areas.first().filter(|area| !area.is_prefecture())?;
    let name = if areas.len() == 1 { area.full_name() } else { area.municipality_name() };
    Some(loose(&(fold(&name) + rest)))
}

/// Someone who has typed 霞が is on the way to 霞ケ関.
fn unfinished(loose: &str) -> Option<String> {
    let start = loose.strip_suffix('が').filter(|start| start.ends_with(is_kanji))?;
    Some(format!("{start}け"))
}
