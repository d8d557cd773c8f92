//! One request and its reply, which may take any time for as long as bytes are moving.

use std::convert::Infallible;
use std::error::Error;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use reqwest::header::HeaderMap;
use reqwest::{Client, Request, StatusCode};
use tokio::sync::Notify;
use tokio::time::timeout;

use super::tls;

const PIECE_BYTES: usize = 1 << 16;
/// The system takes up to about this much of a body at once, and sends it out of our sight.
const BUFFERED_BYTES: usize = 4 << 20;
/// So a request's patience grows by the time that this takes on a very slow line.
const LEAST_BYTES_PER_SEC: f64 = 32_000.0;

pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

pub struct Loss {
    pub was_never_sent: bool,
    pub cause: String,
    /// What to do, if trying again cannot help.
    pub remedy: Option<&'static str>,
}

impl From<reqwest::Error> for Loss {
    fn from(error: reqwest::Error) -> Self {
        let (was_never_sent, error) = (error.is_connect(), error.without_url());
        let cause = root_cause(&error);
        let remedy = match cause.contains("proxy authorization required") {
            true => Some("put your user name and password in the proxy's URL"),
            false => causes(&error).find_map(|cause| tls::remedy(cause.downcast_ref()?, was_never_sent)),
        };
        Self { was_never_sent, cause, remedy }
    }
}

/// `error` and all that lies behind it. An I/O error's `source` skips the error that it wraps.
pub fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn Error + 'static)> {
    std::iter::successors(Some(error as &(dyn Error + 'static)), |&error| {
        match error.downcast_ref::<std::io::Error>() {
            Some(outer) => outer.get_ref().map(|inner| inner as &(dyn Error + 'static)),
            None => error.source(),
        }
    })
}

pub fn root_cause(error: &reqwest::Error) -> String {
    causes(error).last().map(ToString::to_string).unwrap_or_default()
}

/// It gives up on a connection after `patience` of silence. The client itself limits the time to connect.
pub async fn exchange(
    client: &Client,
    mut request: Request,
    connecting: Duration,
    patience: Duration,
) -> Result<Reply, Loss> {
    let silence = |_| Loss {
        was_never_sent: false,
        cause: format!("silence for {} s", patience.as_secs_f64()),
        remedy: None,
    };
    let (moved, mut unseen) = (Arc::new(Notify::new()), Duration::ZERO);
    if let Some(rest) = request.body().and_then(|body| body.as_bytes()).map(Bytes::copy_from_slice) {
        unseen = Duration::from_secs_f64(rest.len().min(BUFFERED_BYTES) as f64 / LEAST_BYTES_PER_SEC);
        *request.body_mut() = Some(reqwest::Body::wrap(Pieces { rest, moved: moved.clone() }));
    }
    let (mut sending, mut allowed) = (pin!(client.execute(request)), connecting + patience);
    let mut response = loop {
        tokio::select! {
            response = &mut sending => break response?,
            signal = timeout(allowed, moved.notified()) => signal.map_err(silence)?,
        }
        allowed = patience + unseen;
    };
    let mut body = Vec::new();
    while let Some(piece) = timeout(patience, response.chunk()).await.map_err(silence)?? {
        body.extend_from_slice(&piece);
    }
    Ok(Reply { status: response.status(), headers: response.headers().clone(), body })
}

/// A body that signals whenever the connection takes more of it.
struct Pieces {
    rest: Bytes,
    moved: Arc<Notify>,
}

impl Body for Pieces {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.moved.notify_one();
        let size = self.rest.len().min(PIECE_BYTES);
        Poll::Ready((size > 0).then(|| Ok(Frame::data(self.rest.split_to(size)))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.rest.len() as u64)
    }
}
