//! Tells a client when its connection cannot carry another request.
//!
//! An answer may go out before the request's body has been read, as most refusals do. hyper then
//! ends the connection without saying so, and the request that the client sends next is lost.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use hyper::body::{Frame, Incoming, SizeHint};

/// Whether a request's body has been read to its end. One with no body has no flag.
pub struct Reading(Option<Arc<AtomicBool>>);

impl Reading {
    pub fn of(request: Request<Incoming>) -> (Request, Self) {
        if request.body().is_end_stream() {
            return (request.map(Body::new), Self(None));
        }
        let is_read = Arc::<AtomicBool>::default();
        let request = request.map(|body| Body::new(Watched { body, is_read: is_read.clone() }));
        (request, Self(Some(is_read)))
    }

    pub fn close_if_unfinished(self, mut response: Response) -> Response {
        if self.0.is_some_and(|is_read| !is_read.load(Relaxed)) {
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
        response
    }
}

struct Watched {
    body: Incoming,
    is_read: Arc<AtomicBool>,
}

impl HttpBody for Watched {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        if matches!(frame, Poll::Ready(None)) {
            self.is_read.store(true, Relaxed);
        }
        frame
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
