//! The dictionary, which is loaded when it is needed and dropped when it no longer is.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lindera_core::dictionary::Dictionary;
use lindera_dictionary::{DictionaryKind, load_dictionary_from_kind};

use super::kanji::KanjiReadings;

/// Files and edits come in bursts, of which only the first need wait.
const KEPT_FOR: Duration = Duration::from_mins(1);

static KEPT: Mutex<Option<Arc<Lexicon>>> = Mutex::new(None);

pub struct Lexicon {
    pub dictionary: Dictionary,
    pub kanji: KanjiReadings,
}

impl Lexicon {
    pub fn get() -> Arc<Self> {
        let load = || {
            let dictionary = load_dictionary_from_kind(DictionaryKind::IPADIC)
                .expect("the embedded dictionary is valid");
            std::thread::spawn(|| {
                std::thread::sleep(KEPT_FOR);
                release();
            });
            Arc::new(Self { kanji: KanjiReadings::learn(&dictionary), dictionary })
        };
        kept().get_or_insert_with(load).clone()
    }
}

/// Loads the dictionary now, for a caller that is about to take a lock.
pub fn prepare() {
    Lexicon::get();
}

/// Gives back the dictionary's memory without waiting for it to expire.
pub fn release() {
    kept().take();
}

fn kept() -> MutexGuard<'static, Option<Arc<Lexicon>>> {
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}
