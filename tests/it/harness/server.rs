//! A running `hinan serve`, which ends when it is dropped.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ExitStatus, Stdio};
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::{Folder, Ran, ids};

pub struct Server {
    child: Child,
    agent: ureq::Agent,
    /// With no slash at its end.
    pub url: String,
    /// What writes are sent with.
    pub token: String,
    folder: Option<Folder>,
    log: tempfile::NamedTempFile,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    /// Empty if there is no such header.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("not JSON: {}", self.text()))
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }
}

impl Server {
    pub fn with_demo() -> Self {
        Self::alone(&["--demo"])
    }

    /// A server with `args`, in a folder that nothing else uses.
    pub fn alone(args: &[&str]) -> Self {
        let folder = Folder::new();
        let mut server = folder.serve(args);
        server.folder = Some(folder);
        server
    }

    pub(super) fn start(folder: &Folder, args: &[&str]) -> Self {
        Self::of(folder.hinan(&[&["serve"], args].concat()))
    }

    /// The server that `command` runs, once it is ready.
    pub fn of(mut command: std::process::Command) -> Self {
        command.env("HINAN_LISTEN", "127.0.0.1:0").env("HINAN_BASE_MAP", "none");
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut child =
            command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .accept_encoding("");
        let agent = config.build().into();
        let mut server =
            Self { child, agent, url: String::new(), token: String::new(), folder: None, log };
        for line in lines.map(Result::unwrap) {
            match line.rsplit_once(' ') {
                Some(("Listening on", url)) => {
                    url.clone_into(&mut server.url);
                    return server;
                }
                Some((_, token)) if token.starts_with("hinan_") => {
                    token.clone_into(&mut server.token);
                }
                _ => {}
            }
        }
        panic!("the server did not start: {}", server.log());
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// The figure on the line of `/metrics` that starts with `name`; 0 if there is none.
    pub fn metric(&self, name: &str) -> u64 {
        let text = self.get("/metrics").expect(200).text();
        let figure = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        figure.map_or(0, |figure| figure.parse().unwrap())
    }

    /// What it has written to standard error so far.
    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// Sends a request for `path`, which may be a whole URL and may hold Japanese.
    pub fn request(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Reply {
        const UNSAFE: &percent_encoding::AsciiSet = &percent_encoding::CONTROLS
            .add(b' ')
            .add(b'"')
            .add(b'<')
            .add(b'>')
            .add(b'{')
            .add(b'}')
            .add(b'\\')
            .add(b'#');
        let path =
            percent_encoding::utf8_percent_encode(path.trim_start_matches(&self.url), UNSAFE);
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let response = if matches!(method, "POST" | "PUT" | "PATCH") {
            self.agent.run(request.body(body).unwrap())
        } else {
            self.agent.run(request.body(()).unwrap())
        };
        let (head, mut body) = response.unwrap().into_parts();
        let body = body.with_config().limit(u64::MAX).read_to_vec().unwrap();
        Reply { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.request("GET", path, &[], &[])
    }

    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        self.get(path).expect(200).json()
    }

    /// Sends `body` with the server's token.
    pub fn send(&self, method: &str, path: &str, body: &Value) -> Reply {
        self.send_as(&self.token, method, path, &[], body)
    }

    pub fn send_as(
        &self,
        token: &str,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &Value,
    ) -> Reply {
        let bearer = format!("Bearer {token}");
        let usual = [("authorization", &*bearer), ("content-type", "application/json")];
        self.request(method, path, &[&usual, headers].concat(), body.to_string().as_bytes())
    }

    /// The properties of `item`, which is written as `COLLECTION/items/ID`.
    #[track_caller]
    pub fn item(&self, item: &str) -> Value {
        self.json(&format!("/api/collections/{item}"))["properties"].take()
    }

    /// Posts a report on `item`, and returns it as it was stored.
    #[track_caller]
    pub fn report(&self, item: &str, report: &Value) -> Value {
        self.send("POST", &format!("/api/collections/{item}/reports"), report).expect(201).json()
    }

    /// The ids of up to 10,000 items of `collection` that pass `query`.
    #[track_caller]
    pub fn ids(&self, collection: &str, query: &str) -> Vec<String> {
        ids(&self.json(&format!("/api/collections/{collection}/items?limit=10000&{query}")))
    }

    #[track_caller]
    pub fn count(&self, collection: &str, query: &str) -> u64 {
        let page = self.json(&format!("/api/collections/{collection}/items?limit=1&{query}"));
        page["numberMatched"].as_u64().unwrap()
    }

    /// The head and the body of an answer, as they are on the wire.
    pub fn raw_get(&self, path: &str, header: &str) -> (String, Vec<u8>) {
        let mut stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n{header}\r\n\r\n").unwrap();
        let mut head = Vec::new();
        stream.read_to_end(&mut head).unwrap();
        let body = head.split_off(head.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        (String::from_utf8(head).unwrap(), body)
    }

    /// Waits for something that another process brings about.
    #[track_caller]
    pub fn wait_until(&self, is_so: impl Fn() -> bool) {
        let came = (0..1200).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            is_so()
        });
        assert!(came, "{} did not get there in a minute", self.url);
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.pid());
        Ran::of(std::process::Command::new("sh").args(["-c", &kill])).ok();
    }

    /// Sends SIGTERM, and waits for the end.
    pub fn stop(mut self) -> ExitStatus {
        self.signal("TERM");
        self.child.wait().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
