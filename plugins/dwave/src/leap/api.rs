//! HTTP calls, their errors, and retries for those that are safe to repeat.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use reqwest::header::{ACCEPT, HeaderMap, LOCATION, RETRY_AFTER};
use reqwest::{Method, RequestBuilder, StatusCode, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::account::{Account, Endpoint, LONG_POLL, folder_url};
use super::transfer::{Loss, Reply, exchange};

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const MOST_REDIRECTS: usize = 5;
const LONGEST_MESSAGE: usize = 300;

/// Why a call failed. Its text holds no secret.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    /// The request was certainly not sent.
    #[error("cannot connect to Leap ({0}); check the network, the proxy and the endpoint")]
    NoConnection(String),
    /// The request may have arrived, but no whole reply did.
    #[error("the reply from Leap was lost, cut off or unreadable ({0})")]
    NoReply(String),
    #[error("the answer cannot be fetched: {0}")]
    Unusable(String),
    #[error("Leap answered {status}: {message}{}", if *status == StatusCode::UNAUTHORIZED { "; check DWAVE_API_TOKEN, or the token in dwave.conf" } else { "" })]
    Refused { status: StatusCode, message: String, retry_after: Option<Duration> },
}

impl Fault {
    pub fn status(&self) -> Option<StatusCode> {
        if let Self::Refused { status, .. } = self { Some(*status) } else { None }
    }

    pub fn retry_after(&self) -> Option<Duration> {
        if let Self::Refused { retry_after, .. } = self { *retry_after } else { None }
    }

    pub fn may_pass(&self) -> bool {
        self.status().is_none_or(|status| status.is_server_error() || [408, 429].contains(&status.as_u16()))
    }
}

pub struct Api {
    pub account: Account,
    endpoint: tokio::sync::OnceCell<Url>,
    /// What Leap said is deprecated, for the user to see.
    pub notices: Mutex<BTreeSet<String>>,
}

impl Api {
    pub fn new(account: Account) -> Self {
        Self { account, endpoint: tokio::sync::OnceCell::new(), notices: Mutex::default() }
    }

    /// A region that cannot be looked up is an error, so that data never goes to one that was not chosen.
    pub async fn endpoint(&self) -> Result<&Url, String> {
        #[derive(Deserialize)]
        struct Region {
            code: String,
            endpoint: String,
        }
        let find = async || match &self.account.endpoint {
            Endpoint::Known(url) => Ok(url.clone()),
            Endpoint::OfRegion { region, metadata } => {
                let url = metadata.join("regions/").map_err(|error| error.to_string())?;
                let request = || {
                    self.account
                        .client
                        .get(url.clone())
                        .header(ACCEPT, "application/vnd.dwave.metadata.regions+json")
                };
                let regions: Vec<Region> = self
                    .retrying(request)
                    .await
                    .map_err(|fault| format!("looking up the region: {fault}"))?;
                let codes: Vec<&str> = regions.iter().map(|known| known.code.as_str()).collect();
                let found = regions.iter().find(|known| known.code == *region);
                folder_url(
                    "endpoint",
                    &found
                        .ok_or(format!("there is no region `{region}`; use one of {}", codes.join(", ")))?
                        .endpoint,
                )
            }
        };
        self.endpoint.get_or_try_init(find).await
    }

    /// A request for the resource at `segments`, in version 3 of `media_type` if it has one. Call [`Self::endpoint`] first.
    pub fn request(&self, method: Method, segments: &[&str], media_type: Option<&str>) -> RequestBuilder {
        let mut url = self.endpoint.get().expect("solvers are discovered before any other call").clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().extend(segments);
        }
        self.request_to(method, url, media_type)
    }

    /// It carries the token, so `url` must be on the endpoint's origin.
    pub fn request_to(&self, method: Method, url: Url, media_type: Option<&str>) -> RequestBuilder {
        let accept = media_type
            .map_or("*/*".into(), |name| format!("application/vnd.dwave.sapi.{name}+json; version=3.0.0"));
        self.account
            .client
            .request(method, url)
            .header(ACCEPT, accept)
            .header("X-Auth-Token", self.account.token.clone())
    }

    /// The body of a successful reply. If it `may_redirect`, it does so only within the request's own origin.
    pub async fn send(&self, request: RequestBuilder, may_redirect: bool) -> Result<Vec<u8>, Fault> {
        let lost = |Loss { was_never_sent, cause }| match was_never_sent {
            true => Fault::NoConnection(self.clean(&cause)),
            false => Fault::NoReply(self.clean(&cause)),
        };
        let mut request =
            request.build().map_err(|error| Fault::NoConnection(self.clean(&Loss::from(error).cause)))?;
        let [connecting, reading] = self.account.timeouts;
        let is_held = request.url().query_pairs().any(|(key, _)| key == "timeout");
        let patience = if is_held { reading + LONG_POLL } else { reading };
        let mut redirects_left = if may_redirect { MOST_REDIRECTS } else { 0 };
        loop {
            let again = request.try_clone().filter(|_| redirects_left > 0);
            let reply = exchange(&self.account.client, request, connecting, patience).await.map_err(lost)?;
            self.take_notices(&reply.headers);
            match again.and_then(|again| redirected(again, &reply)) {
                Some(next) => (request, redirects_left) = (next, redirects_left - 1),
                None if reply.status.is_success() => return Ok(reply.body),
                None => return Err(self.refusal(&reply)),
            }
        }
    }

    pub async fn send_for_json<T: DeserializeOwned>(
        &self,
        request: RequestBuilder,
        may_redirect: bool,
    ) -> Result<T, Fault> {
        serde_json::from_slice(&self.send(request, may_redirect).await?)
            .map_err(|error| Fault::NoReply(self.clean(&error.to_string())))
    }

    fn refusal(&self, Reply { status, headers, body }: &Reply) -> Fault {
        let wait = |text: &str| match text.trim().parse() {
            Ok(secs) => Some(Duration::from_secs(secs)),
            Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
        };
        let retry_after = headers.get(RETRY_AFTER).and_then(|value| wait(value.to_str().ok()?));
        let stated = serde_json::from_slice::<Value>(body)
            .ok()
            .and_then(|reply| reply["error_msg"].as_str().map(str::to_owned));
        let message = match status.is_redirection() {
            true => "a redirect is followed only within the same origin, and never for a submit; set `endpoint` to where it leads".into(),
            false => self.clean(&stated.unwrap_or_else(|| String::from_utf8_lossy(body).into_owned())),
        };
        Fault::Refused { status: *status, message, retry_after }
    }

    /// Each header is a list of notices (RFC 9651), with commas between them and perhaps inside their quotes.
    fn take_notices(&self, headers: &HeaderMap) {
        for value in headers.get_all("x-deprecation") {
            let (text, mut is_quoted, mut is_escaped) =
                (self.hide(&String::from_utf8_lossy(value.as_bytes())), false, false);
            let notices = text.split(|letter| {
                is_quoted ^= letter == '"' && !is_escaped;
                is_escaped = letter == '\\' && !is_escaped;
                letter == ',' && !is_quoted
            });
            let notices = notices.map(str::trim).filter(|notice| !notice.is_empty()).map(str::to_owned);
            self.notices.lock().unwrap_or_else(PoisonError::into_inner).extend(notices);
        }
    }

    /// Only for requests that start no paid work.
    pub async fn retrying<T: DeserializeOwned>(
        &self,
        request: impl Fn() -> RequestBuilder,
    ) -> Result<T, Fault> {
        self.persisting(async || self.send_for_json(request(), true).await, Fault::may_pass).await
    }

    /// Makes an attempt again `when` its fault allows, as often as the account says.
    pub async fn persisting<T>(
        &self,
        attempt: impl AsyncFn() -> Result<T, Fault>,
        when: fn(&Fault) -> bool,
    ) -> Result<T, Fault> {
        for count in 0..self.account.retries {
            match attempt().await {
                Err(fault) if when(&fault) => {
                    tokio::time::sleep(fault.retry_after().unwrap_or(self.pause(count)).min(LONGEST_PAUSE))
                        .await
                }
                outcome => return outcome,
            }
        }
        attempt().await
    }

    /// Doubles with each attempt, with some jitter so that calls in flight do not return together.
    pub fn pause(&self, attempt: u32) -> Duration {
        let jitter = 1.0
            + f64::from(std::time::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros() % 1000) / 2000.0;
        self.account.first_pause.mul_f64(jitter * f64::from(1 << attempt.min(16))).min(LONGEST_PAUSE)
    }

    /// A server's text, made fit for a message: no secrets, no control characters, and short.
    pub fn clean(&self, text: &str) -> String {
        self.hide(text).chars().take(LONGEST_MESSAGE).collect()
    }

    fn hide(&self, text: &str) -> String {
        let hidden = self
            .account
            .secrets
            .iter()
            .fold(text.to_owned(), |text, secret| text.replace(secret, "[hidden]"));
        hidden.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
    }
}

/// `request` for the place that `reply` points to, if that has the same origin.
fn redirected(mut request: reqwest::Request, reply: &Reply) -> Option<reqwest::Request> {
    let url = request.url().join(reply.headers.get(LOCATION)?.to_str().ok()?).ok()?;
    // 303 asks for a GET, whatever the request was.
    let keeps_method = [301, 302, 307, 308].contains(&reply.status.as_u16())
        || reply.status == 303 && request.method() == Method::GET;
    (keeps_method && url.origin() == request.url().origin()).then(|| {
        *request.url_mut() = url;
        request
    })
}
