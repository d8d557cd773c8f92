//! HTTP calls, their redirects, and retries for those that are safe to repeat.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use reqwest::header::{ACCEPT, AUTHORIZATION, HeaderMap, LOCATION, RETRY_AFTER};
use reqwest::{Method, Request, RequestBuilder, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::account::{Account, Endpoint, LONG_POLL, endpoint_url};
use super::fault::Fault;
use super::hosts::gets_token;
use super::transfer::{Loss, Reply, exchange};

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A pause this long is worth a warning.
const NOTICEABLE_PAUSE: Duration = Duration::from_secs(1);
const MOST_REDIRECTS: usize = 10;
const LONGEST_MESSAGE: usize = 300;

/// Where a request may be redirected to.
#[derive(Clone, Copy, PartialEq)]
pub enum Redirects {
    /// For a submit, which must not arrive twice.
    Nowhere,
    WithinLeap,
    /// For an answer's file. Other hosts get no credentials.
    Anywhere,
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
        let find = async || {
            let (region, metadata) = match &self.account.endpoint {
                Endpoint::Known(url) => return Ok(url.clone()),
                Endpoint::OfRegion { region, metadata } => (region, metadata),
            };
            let url = metadata.join("regions/").map_err(|error| error.to_string())?;
            log::info!("looking up Leap's region `{}` at {}", self.clean(region), self.origin(&url));
            let (client, media_type) =
                (self.account.clients.for_url(&url), "application/vnd.dwave.metadata.regions+json");
            let listed = self.retrying(|| client.get(url.clone()).header(ACCEPT, media_type)).await;
            let regions: Vec<Region> = listed.map_err(|fault| format!("looking up the region: {fault}"))?;
            let codes = Vec::from_iter(regions.iter().map(|known| known.code.as_str())).join(", ");
            let found = regions.iter().find(|known| known.code == *region);
            let found = found.ok_or(format!("there is no region `{region}`; use one of {codes}"))?;
            endpoint_url("endpoint", &found.endpoint)
        };
        let announce =
            |url: &Url| log::info!("Leap's endpoint is {}{}", self.origin(url), self.clean(url.path()));
        self.endpoint.get_or_try_init(async || find().await.inspect(announce)).await
    }

    /// A request for the resource at `segments`, in version 3 of `media_type` if it has one. Call [`Self::endpoint`] first.
    pub fn request(&self, method: Method, segments: &[&str], media_type: Option<&str>) -> RequestBuilder {
        let mut url = self.endpoint.get().expect("solvers are discovered before any other call").clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().extend(segments);
        }
        self.request_to(method, url, media_type)
    }

    pub fn request_to(&self, method: Method, url: Url, media_type: Option<&str>) -> RequestBuilder {
        let accept = media_type
            .map_or("*/*".into(), |name| format!("application/vnd.dwave.sapi.{name}+json; version=3.0.0"));
        self.account.clients.for_url(&url).request(method, url).header(ACCEPT, accept)
    }

    /// Until the endpoint is known, the only call is to the list of regions.
    fn is_leap(&self, url: &Url) -> bool {
        match (&self.account.endpoint, self.endpoint.get()) {
            (Endpoint::Known(endpoint), _) => gets_token(endpoint, None, url),
            (Endpoint::OfRegion { region, .. }, Some(endpoint)) => gets_token(endpoint, Some(region), url),
            (Endpoint::OfRegion { metadata, .. }, None) => url.origin() == metadata.origin(),
        }
    }

    /// The one place where credentials are added, so that each step of a redirect is judged anew.
    fn sign(&self, request: &mut Request) {
        if !self.is_leap(request.url()) {
            request.headers_mut().remove(AUTHORIZATION);
            return;
        }
        for (name, value) in &self.account.headers {
            request.headers_mut().entry(name).or_insert(value.clone());
        }
        if self.endpoint.initialized() {
            request.headers_mut().insert("X-Auth-Token", self.account.token.clone());
        }
    }

    /// The body of a successful reply.
    pub async fn send(&self, request: RequestBuilder, redirects: Redirects) -> Result<Vec<u8>, Fault> {
        let mut request =
            request.build().map_err(|error| Fault::NoConnection(self.clean(&Loss::from(error).cause)))?;
        let [connecting, reading] = self.account.timeouts;
        let is_a_long_poll = request.url().query_pairs().any(|(key, _)| key == "timeout");
        let patience = if is_a_long_poll { reading + LONG_POLL } else { reading };
        let mut redirects_left = if redirects == Redirects::Nowhere { 0 } else { MOST_REDIRECTS };
        loop {
            let (url, again) = (request.url().clone(), request.try_clone().filter(|_| redirects_left > 0));
            self.sign(&mut request);
            let reply = exchange(self.account.clients.for_url(&url), request, connecting, patience).await;
            let reply = reply.map_err(|loss| self.lost(&url, loss))?;
            if self.is_leap(&url) {
                self.take_notices(&reply.headers);
            }
            let next = again.and_then(|again| redirected(again, &reply));
            match next.filter(|next| redirects == Redirects::Anywhere || self.is_leap(next.url())) {
                Some(next) => (request, redirects_left) = (next, redirects_left - 1),
                None if reply.status.is_success() => return Ok(reply.body),
                None => return Err(self.refusal(&url, &reply)),
            }
        }
    }

    pub async fn send_for_json<T: DeserializeOwned>(
        &self,
        request: RequestBuilder,
        redirects: Redirects,
    ) -> Result<T, Fault> {
        serde_json::from_slice(&self.send(request, redirects).await?)
            .map_err(|error| Fault::NoReply(self.clean(&error.to_string())))
    }

    /// No more of a URL goes into a message, because the rest can hold a signature.
    fn origin(&self, url: &Url) -> String {
        // A host's name is in lower case, and so would be a token in it.
        let secrets = self.account.secrets.iter().map(|secret| secret.to_lowercase());
        self.clean(&without(secrets, &url.origin().ascii_serialization()))
    }

    fn lost(&self, url: &Url, Loss { was_never_sent, cause, remedy }: Loss) -> Fault {
        let (host, cause) = (self.origin(url), self.clean(&cause));
        match remedy {
            Some(remedy) => Fault::Barred { host, cause, remedy, was_never_sent },
            None if was_never_sent => Fault::NoConnection(format!("{host}: {cause}")),
            None => Fault::NoReply(cause),
        }
    }

    fn refusal(&self, url: &Url, reply: &Reply) -> Fault {
        let Reply { status, headers, body } = reply;
        if !self.is_leap(url) {
            return Fault::Elsewhere { origin: self.origin(url), status: *status };
        }
        let wait = |text: &str| match text.trim().parse() {
            Ok(secs) => Some(Duration::from_secs(secs)),
            Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
        };
        let retry_after = headers.get(RETRY_AFTER).and_then(|value| wait(value.to_str().ok()?));
        let stated = serde_json::from_slice::<Value>(body)
            .ok()
            .and_then(|reply| reply["error_msg"].as_str().map(str::to_owned));
        let message = match location(url, reply) {
            Some(target) if self.is_leap(&target) => {
                "no redirect is followed for a submit, in a circle, or to another method".into()
            }
            Some(target) => format!(
                "it leads to {}, and a call is redirected only within the same origin or to its host without the region",
                self.origin(&target)
            ),
            None => self.clean(&stated.unwrap_or_else(|| String::from_utf8_lossy(body).into_owned())),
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
        self.persisting(async || self.send_for_json(request(), Redirects::WithinLeap).await, Fault::may_pass)
            .await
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
                    let pause = fault.retry_after().unwrap_or(self.pause(count)).min(LONGEST_PAUSE);
                    if pause >= NOTICEABLE_PAUSE {
                        log::warn!("{fault}; trying again");
                    }
                    tokio::time::sleep(pause).await;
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
        without(self.account.secrets.clone(), text).replace(char::is_control, " ")
    }
}

fn without(secrets: impl IntoIterator<Item = String>, text: &str) -> String {
    secrets.into_iter().fold(text.to_owned(), |text, secret| text.replace(&secret, "[hidden]"))
}

/// Where the `reply` from `url` redirects to.
fn location(url: &Url, reply: &Reply) -> Option<Url> {
    let target = url.join(reply.headers.get(LOCATION)?.to_str().ok()?).ok()?;
    (reply.status.is_redirection() && ["http", "https"].contains(&target.scheme())).then_some(target)
}

/// `request` for the place that `reply` points to.
fn redirected(mut request: Request, reply: &Reply) -> Option<Request> {
    // 303 asks for a GET, whatever the request was.
    let keeps_method = [301, 302, 307, 308].contains(&reply.status.as_u16())
        || reply.status == 303 && request.method() == Method::GET;
    *request.url_mut() = location(request.url(), reply).filter(|_| keeps_method)?;
    Some(request)
}
