//! Limits how often a client may send a token that is not known.
//!
//! A whole town hall may share one address, so a good token passes even from one that is limited.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::ConnectInfo;
use axum::http::StatusCode;
use axum::http::request::Parts;

use super::Problem;
use crate::service::Service;
use crate::store::hash_secret;

const MOST_A_MINUTE: u32 = 10;
/// However many limited clients there are, the store is asked on their behalf only this often.
const HASHES_KEPT: Duration = Duration::from_secs(1);

pub type Client = Option<IpAddr>;

pub struct Failures {
    counts: moka::sync::Cache<Client, Arc<AtomicU32>>,
    good_hashes: Mutex<Option<(Instant, Vec<String>)>>,
}

impl Default for Failures {
    fn default() -> Self {
        let counts = moka::sync::Cache::builder().time_to_live(Duration::from_mins(1));
        Self { counts: counts.max_capacity(100_000).build(), good_hashes: Mutex::default() }
    }
}

impl Failures {
    pub fn note(&self, client: Client) {
        let before = self.counts.get_with(client, Arc::default).fetch_add(1, Ordering::Relaxed);
        if before + 1 == MOST_A_MINUTE {
            let client = client.map(tracing::field::display);
            tracing::warn!(client, "{MOST_A_MINUTE} unknown tokens within a minute");
        }
    }

    /// Refuses an unknown `secret` from a client that has sent too many.
    pub fn check(&self, client: Client, secret: &str, service: &Service) -> Result<(), Problem> {
        let count = self.counts.get(&client).map_or(0, |count| count.load(Ordering::Relaxed));
        if count < MOST_A_MINUTE {
            return Ok(());
        }
        let mut good = self.good_hashes.lock().unwrap_or_else(PoisonError::into_inner);
        if good.as_ref().is_none_or(|(read_at, _)| read_at.elapsed() > HASHES_KEPT) {
            *good = Some((Instant::now(), service.tokens().token_hashes()?));
        }
        if good.as_ref().is_some_and(|(_, hashes)| hashes.contains(&hash_secret(secret))) {
            return Ok(());
        }
        let why = format!("over the limit of {MOST_A_MINUTE} unknown tokens a minute");
        Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, why))
    }
}

/// Who sent a request. Of `X-Forwarded-For`, only the entry that the proxy added can be believed.
pub fn client(parts: &Parts, trust_proxy: bool) -> Client {
    let list = parts.headers.get_all("x-forwarded-for").iter().next_back().filter(|_| trust_proxy);
    let forwarded =
        list.and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok());
    let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
    Some(match forwarded.or(peer)?.to_canonical() {
        // One subscriber has a whole /64.
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address @ IpAddr::V4(_) => address,
    })
}
