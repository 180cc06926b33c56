//! What someone typed, in each of the forms in which it is looked for.

use indexmap::IndexSet;

use super::Pass;
use super::keys::{loose, start_gram};
use super::postings::Need;
use super::spoken::Sound;
use super::spoken::grams::Gram;
use crate::japanese::area::Area;
use crate::japanese::{fold, is_kanji, split_founder};

/// A guess at a shorter query would match nearly anything.
pub const SHORTEST_GUESS: usize = 3;
/// A shorter query has no room for a place beside the name.
pub const SHORTEST_PLACED: usize = 4;
/// One wrong kana, or the joint between a place and a name, spoils this many grams of sound.
const GRAMS_PER_SLIP: usize = 3;

pub struct Query {
    /// The whole query run together: folded, and then loosened where that differs.
    pub(super) forms: Vec<String>,
    /// Its words, if it has several.
    pub(super) words: IndexSet<String>,
    /// The query without a part that may be no part of a name, to guess by.
    pub(super) remnant: Option<String>,
    /// The query as one sound, and as a sound for each word.
    spoken: Vec<Spoken>,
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
        let distinct: IndexSet<_> = words.iter().map(String::as_str).collect();
        let mut spoken = Vec::from_iter(Spoken::new([folded.as_str()]));
        if words.len() > 1 {
            spoken.extend(Spoken::new(distinct));
        }
        let mut words: Vec<_> = words.iter().map(|word| loose(word)).collect();
        words.retain(|word| !word.is_empty());
        let mut forms = vec![folded.clone(), words.concat()];
        forms.extend(without_county(&folded));
        forms.extend(without_founding(&words.concat()));
        forms.extend(unfinished(&words.concat()));
        forms.extend(
            folded
                .contains("こみせん")
                .then(|| loose(&folded.replace("こみせん", "こみゅにてぃせんた-"))),
        );
        let remnant = remnant(&words.concat());
        forms.retain(|form| !form.is_empty());
        forms.dedup();
        let words = if words.len() > 1 { words.into_iter().collect() } else { IndexSet::new() };
        Self { forms, words, remnant, spoken }
    }

    /// A record is a candidate if its characters meet any of these.
    pub(super) fn written_needs(&self, pass: Pass) -> impl Iterator<Item = Need> {
        let may_lack = usize::from(pass == Pass::Guessed);
        let needs = self.forms.iter().map(move |form| characters(form, may_lack));
        let needs = needs.filter(move |need| match pass {
            Pass::Written => true,
            Pass::Spoken | Pass::PartlySpoken => false,
            Pass::Guessed => need.grams.len() >= SHORTEST_GUESS,
        });
        let remnant = self.remnant.iter().filter(move |_| pass == Pass::Guessed);
        needs.chain(remnant.map(|remnant| characters(remnant, 0)))
    }

    /// A record is also one if its sounds and its characters meet any of these pairs.
    pub(super) fn spoken_needs(&self, pass: Pass) -> impl Iterator<Item = (Need, Need)> {
        self.spoken(pass).map(move |spoken| {
            let may_lack = if pass == Pass::Guessed { GRAMS_PER_SLIP } else { 0 };
            let grams = as_text(spoken.sounds.iter().flat_map(Sound::grams));
            let may_lack = may_lack.min(grams.len().saturating_sub(2));
            (Need { grams, may_lack }, characters(&spoken.written.concat(), 0))
        })
    }

    /// The ways to hear the query that `pass` tries.
    pub(super) fn spoken(&self, pass: Pass) -> impl Iterator<Item = &Spoken> {
        self.spoken.iter().filter(move |spoken| match (pass, &spoken.sounds[..]) {
            (Pass::Spoken, _) => spoken.written.is_empty(),
            (Pass::PartlySpoken, _) => !spoken.written.is_empty(),
            (Pass::Guessed, [sound]) => sound.is_worth_a_guess(),
            (Pass::Written | Pass::Guessed, _) => false,
        })
    }

    /// A record whose name starts with the query, or with what follows a place in it, meets one
    /// of these.
    pub(super) fn starts(&self, pass: Pass) -> Vec<Need> {
        let mut starts: Vec<Vec<String>> = Vec::new();
        for form in self.forms.iter().filter(|_| pass == Pass::Written) {
            let length = form.chars().count();
            let offsets = if length < SHORTEST_PLACED { 1 } else { length - 1 };
            let rests = form.char_indices().take(offsets).filter_map(|(at, _)| form.get(at..));
            starts.extend(rests.map(|rest| vec![start_gram(rest, 2).collect()]));
        }
        let sounds = self.spoken(pass).flat_map(|spoken| &spoken.sounds);
        starts.extend(sounds.map(|sound| as_text(sound.first_grams().iter())));
        starts.sort();
        starts.dedup();
        starts.into_iter().map(|grams| Need { grams, may_lack: 0 }).collect()
    }
}

impl Spoken {
    fn new<'w>(words: impl IntoIterator<Item = &'w str>) -> Option<Self> {
        let mut spoken = Self { sounds: Vec::new(), written: Vec::new() };
        for word in words {
            // Among kanji, a kana or two is part of a written name, as in 旭が丘.
            let said = word.split(is_kanji).max_by_key(|run| run.len()).unwrap_or_default();
            let sound = Sound::new(said).filter(|sound| said == word || !sound.is_short());
            if let Some((sound, (before, after))) = sound.zip(word.split_once(said)) {
                spoken.sounds.push(sound);
                spoken.written.extend([loose(before), loose(after)]);
            } else {
                spoken.written.push(loose(word));
            }
        }
        spoken.written.retain(|word| !word.is_empty());
        (!spoken.sounds.is_empty()).then_some(spoken)
    }
}

fn as_text<'g>(grams: impl Iterator<Item = &'g Gram>) -> Vec<String> {
    grams.map(|gram| gram.map(char::from).iter().collect()).collect()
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

/// 川崎市立菅小学校 may be listed as 菅小学校, in 川崎市.
fn without_founding(loose: &str) -> Option<String> {
    let (founder, own) = split_founder(loose, None);
    Some([founder.strip_suffix('立').filter(|place| place.chars().count() > 1)?, own].concat())
}

/// 輪島市の避難所 says what is sought rather than its name, and in 河井しょ the last word is still
/// being typed.
fn remnant(loose: &str) -> Option<String> {
    const MOST_KANA: usize = 3;
    let unsought = loose.replace("避難所", "").replace("避難場所", "");
    let start = unsought.trim_end_matches(|c| ('ぁ'..='ん').contains(&c));
    let is_typing =
        start.ends_with(is_kanji) && unsought.len() - start.len() <= MOST_KANA * 'あ'.len_utf8();
    let remnant = if is_typing { start } else { &unsought };
    (remnant != loose && remnant.chars().count() > 1).then(|| remnant.to_owned())
}

/// Someone who has typed 霞が is on the way to 霞ケ関.
fn unfinished(loose: &str) -> Option<String> {
    let start = loose.strip_suffix('が').filter(|start| start.ends_with(is_kanji))?;
    Some(format!("{start}け"))
}
