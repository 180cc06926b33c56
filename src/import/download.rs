//! Fetches a file over HTTP, with time-outs, retries and conditional requests.

use std::io::{self, Read};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use ureq::http::{Response, Uri, header};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

use super::formats::{self, File};

const TRIES: u32 = 3;
const GIB: u64 = 1 << 30;

/// What a server said of a file's version, to ask next time whether it has changed.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

#[derive(Debug)]
pub enum Fetched {
    Unchanged,
    File { file: File, validators: Validators },
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("not an http:// or https:// address")]
    Address,
    #[error("the server answered {0}; check the address, or try again later")]
    Status(ureq::http::StatusCode),
    #[error("the server stopped answering; try again later")]
    Stalled,
    #[error("the connection closed before the end of the file; try again")]
    CutShort,
    #[error("the file is larger than the limit of 4 GiB")]
    TooLarge,
    #[error("the download failed ({0}); check the address and the network")]
    Network(ureq::Error),
}

impl Error {
    fn may_pass(&self) -> bool {
        match self {
            Self::Status(status) => status.is_server_error() || status.as_u16() == 429,
            Self::Stalled | Self::CutShort | Self::Network(_) => true,
            Self::Address | Self::TooLarge => false,
        }
    }
}

impl From<ureq::Error> for Error {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Timeout(_) => Self::Stalled,
            ureq::Error::Io(io) if io.kind() == io::ErrorKind::UnexpectedEof => Self::CutShort,
            other => Self::Network(other),
        }
    }
}

pub struct Downloader {
    agent: Agent,
    /// The wait before the second try, doubled for each one after it.
    back_off: Duration,
    max_bytes: u64,
}

impl Downloader {
    pub fn new() -> Self {
        let agent = agent(Duration::from_secs(30), ureq::Proxy::try_from_env());
        Self { agent, back_off: Duration::from_secs(1), max_bytes: 4 * GIB }
    }

    /// Downloads `url`, unless it is still the version that `known` describes. `progress` is told
    /// the bytes so far and, if the server gave it, the total; it starts again on a retry.
    pub fn get(
        &self,
        url: &str,
        known: Option<&Validators>,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<Fetched, Error> {
        let uri = parse(url).ok_or(Error::Address)?;
        for retry in 0..TRIES - 1 {
            match self.try_once(&uri, known, progress) {
                Err(error) if error.may_pass() => thread::sleep(self.back_off * (1 << retry)),
                settled => return settled,
            }
        }
        self.try_once(&uri, known, progress)
    }

    fn try_once(
        &self,
        uri: &Uri,
        known: Option<&Validators>,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<Fetched, Error> {
        let mut request = self.agent.get(uri);
        if let Some(etag) = known.and_then(|known| known.etag.as_ref()) {
            request = request.header(header::IF_NONE_MATCH, etag);
        }
        if let Some(time) = known.and_then(|known| known.last_modified.as_ref()) {
            request = request.header(header::IF_MODIFIED_SINCE, time);
        }
        let response = request.call()?;
        match response.status().as_u16() {
            304 if known.is_some() => Ok(Fetched::Unchanged),
            200 | 203 => {
                let validators = validators(&response);
                let bytes = self.receive(response.into_body(), progress)?;
                let file = File { name: file_name(uri), bytes, sidecars: Vec::new() };
                Ok(Fetched::File { file, validators })
            }
            _ => Err(Error::Status(response.status())),
        }
    }

    fn receive(&self, body: Body, progress: &dyn Fn(u64, Option<u64>)) -> Result<Vec<u8>, Error> {
        let total = body.content_length();
        let mut reader = body.into_reader();
        let mut bytes = Vec::new();
        loop {
            let received = bytes.len() as u64;
            if received.max(total.unwrap_or(0)) > self.max_bytes {
                return Err(Error::TooLarge);
            }
            progress(received, total);
            let chunk = reader.by_ref().take(64 * 1024).read_to_end(&mut bytes);
            if chunk.map_err(ureq::Error::from)? == 0 {
                return Ok(bytes);
            }
        }
    }
}

/// A client that gives up on a server that is silent for `patience`. A slow line is not silent.
fn agent(patience: Duration, proxy: Option<ureq::Proxy>) -> Agent {
    #[expect(deprecated, reason = "ring lacks post-quantum keys, which public files do not need")]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
        .user_agent(concat!("hinan/", env!("CARGO_PKG_VERSION")))
        .proxy(proxy)
        .http_status_as_error(false)
        .timeout_resolve(Some(patience))
        .timeout_connect(Some(patience))
        .timeout_per_read(Some(patience))
        .timeout_per_write(Some(patience))
        // A server that trickles for ever must not hold a followed feed for ever.
        .timeout_global(Some(Duration::from_hours(1)))
        .build()
        .new_agent()
}

/// Reads an address as a browser shows it, with Japanese and spaces left unescaped.
fn parse(url: &str) -> Option<Uri> {
    let escape = |byte: u8| match byte {
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri: Uri = url.trim().bytes().map(escape).collect::<String>().parse().ok()?;
    matches!(uri.scheme_str(), Some("http" | "https")).then_some(uri)
}

fn validators(response: &Response<Body>) -> Validators {
    let text = |name| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
    Validators { etag: text(header::ETAG), last_modified: text(header::LAST_MODIFIED) }
}

/// The name that the file at `url` goes by.
pub fn name_of(url: &str) -> String {
    parse(url).map_or_else(|| without_secrets(url), |uri| file_name(&uri))
}

/// `url` without its password and its query, which may hold a key.
pub fn without_secrets(url: &str) -> String {
    let url = url.split(['?', '#']).next().unwrap_or(url);
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let (authority, path) =
        rest.split_at_checked(rest.find('/').unwrap_or(rest.len())).unwrap_or((rest, ""));
    format!("{scheme}://{}{path}", authority.rsplit('@').next().unwrap_or(authority))
}

/// The last segment of the path, or the host where there is none.
fn file_name(uri: &Uri) -> String {
    let segment = uri.path().rsplit('/').find(|segment| !segment.is_empty());
    let mut pieces = segment.or(uri.host()).unwrap_or_default().split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece.split_at_checked(2);
        let (byte, rest) = escape
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)))
            .unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    formats::decode_name(&bytes)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::sync::mpsc::{self, Receiver};

    use super::*;

    const WHOLE: &str = "200 OK\r\nETag: \"v1\"\r\nContent-Length: 3\r\n\r\na,b";
    const SHORT: &str = "200 OK\r\nContent-Length: 9\r\n\r\na,b";

    /// A server that gives `answers` in turn: its address, and the requests that it has had.
    fn serve(answers: &'static [&str]) -> (String, Receiver<String>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/data/避難所%20a+b.csv?x=1", listener.local_addr().unwrap());
        let (sender, requests) = mpsc::channel();
        thread::spawn(move || {
            for (answer, stream) in answers.iter().zip(listener.incoming()) {
                let mut stream = stream.unwrap();
                let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                sender.send(lines.take_while(|line| !line.is_empty()).collect()).ok();
                let answer = answer.replacen("\r\n", "\r\nConnection: close\r\n", 1);
                stream.write_all(format!("HTTP/1.1 {answer}").as_bytes()).ok();
            }
        });
        (url, requests)
    }

    fn downloader(patience: Duration) -> Downloader {
        Downloader { agent: agent(patience, None), back_off: Duration::ZERO, max_bytes: 10 }
    }

    fn get(url: &str, known: Option<&Validators>) -> Result<Fetched, Error> {
        downloader(Duration::from_secs(20)).get(url, known, &|_, _| {})
    }

    #[test]
    fn a_file_is_named_by_its_url_and_reports_progress() {
        let seen = Cell::new((0, None));
        let note = |done, total| seen.set((done, total));
        let fetched = downloader(Duration::from_secs(20)).get(&serve(&[WHOLE]).0, None, &note);
        let Ok(Fetched::File { file, .. }) = fetched else { panic!("{fetched:?}") };
        assert_eq!((&*file.name, &*file.bytes), ("避難所 a+b.csv", &b"a,b"[..]));
        assert_eq!(seen.get(), (3, Some(3)));
    }

    #[test]
    fn an_unchanged_file_is_not_sent_again() {
        let (url, requests) = serve(&[WHOLE, "304 Not Modified\r\n\r\n"]);
        let Ok(Fetched::File { validators, .. }) = get(&url, None) else { panic!() };
        assert!(matches!(get(&url, Some(&validators)), Ok(Fetched::Unchanged)));
        assert!(requests.try_iter().last().unwrap().contains("if-none-match: \"v1\""));
    }

    #[test]
    fn a_busy_server_is_tried_again_but_a_missing_file_is_not() {
        let (url, _) = serve(&["503 Busy\r\n\r\n", "429 Slow down\r\n\r\n", WHOLE]);
        assert!(get(&url, None).is_ok());
        let (url, requests) = serve(&["404 Not Found\r\n\r\n"]);
        assert!(get(&url, None).unwrap_err().to_string().contains("404"));
        assert_eq!(requests.try_iter().count(), 1);
    }

    #[test]
    fn a_short_body_is_an_error() {
        assert!(matches!(get(&serve(&[SHORT; 3]).0, None), Err(Error::CutShort)));
    }

    #[test]
    fn a_body_of_no_declared_length_stops_at_the_limit() {
        let (url, _) = serve(&["200 OK\r\n\r\nmore than ten bytes"]);
        assert!(matches!(get(&url, None), Err(Error::TooLarge)));
    }

    #[test]
    fn a_silent_server_times_out() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let fetched = downloader(Duration::from_millis(50)).get(&url, None, &|_, _| {});
        assert!(matches!(fetched, Err(Error::Stalled)));
    }
}
