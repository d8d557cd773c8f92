//! HTTP calls, their errors, and retries for those that are safe to repeat.

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use reqwest::header::{ACCEPT, RETRY_AFTER};
use reqwest::{Method, RequestBuilder, StatusCode, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::account::{Account, Endpoint, folder_url};

const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Why a call failed. Its text holds no secret.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The request was certainly not sent.
    #[error("cannot connect to Leap ({0}); check the network, the proxy and the endpoint")]
    NoConnection(String),
    /// The request may have arrived, but no whole reply did.
    #[error("the reply from Leap was lost, cut off or unreadable ({0})")]
    NoReply(String),
    #[error("Leap answered {status}: {message}{}", if *status == StatusCode::UNAUTHORIZED { "; check DWAVE_API_TOKEN, or the token in dwave.conf" } else { "" })]
    Refused { status: StatusCode, message: String, retry_after: Option<Duration> },
}

impl Fault {
    pub fn status(&self) -> Option<StatusCode> {
        if let Self::Refused { status, .. } = self { Some(*status) } else { None }
    }

    fn may_pass(&self) -> bool {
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
        let accept = media_type
            .map_or("*/*".into(), |name| format!("application/vnd.dwave.sapi.{name}+json; version=3.0.0"));
        self.account
            .client
            .request(method, url)
            .header(ACCEPT, accept)
            .header("X-Auth-Token", self.account.token.clone())
    }

    pub async fn send_once<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, Fault> {
        let lost = |error: reqwest::Error| {
            let (never_sent, error) = (error.is_connect(), error.without_url());
            let root = std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last();
            let text = self.clean(&root.map(ToString::to_string).unwrap_or_default());
            if never_sent { Fault::NoConnection(text) } else { Fault::NoReply(text) }
        };
        let response = request.send().await.map_err(lost)?;
        let header = |name: &str| response.headers().get(name).and_then(|value| value.to_str().ok());
        self.notices
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(header("x-deprecation").map(|text| self.clean(text)));
        let retry_after =
            header(RETRY_AFTER.as_str()).and_then(|text| text.parse().ok()).map(Duration::from_secs);
        let (status, body) = (response.status(), response.bytes().await.map_err(lost)?);
        if status.is_success() {
            return serde_json::from_slice(&body)
                .map_err(|error| Fault::NoReply(self.clean(&error.to_string())));
        }
        let stated = serde_json::from_slice::<Value>(&body)
            .ok()
            .and_then(|reply| reply["error_msg"].as_str().map(str::to_owned));
        let message = self.clean(&stated.unwrap_or_else(|| String::from_utf8_lossy(&body).into_owned()));
        Err(Fault::Refused { status, message, retry_after })
    }

    /// Only for requests that start no paid work.
    pub async fn retrying<T: DeserializeOwned>(
        &self,
        request: impl Fn() -> RequestBuilder,
    ) -> Result<T, Fault> {
        self.repeating(request, Fault::may_pass).await
    }

    pub async fn repeating<T: DeserializeOwned>(
        &self,
        request: impl Fn() -> RequestBuilder,
        when: fn(&Fault) -> bool,
    ) -> Result<T, Fault> {
        for attempt in 0..self.account.retries {
            match self.send_once(request()).await {
                Err(fault) if when(&fault) => {
                    let asked =
                        if let Fault::Refused { retry_after, .. } = fault { retry_after } else { None };
                    tokio::time::sleep(asked.unwrap_or(self.pause(attempt)).min(LONGEST_PAUSE)).await;
                }
                outcome => return outcome,
            }
        }
        self.send_once(request()).await
    }

    /// Doubles with each attempt, with some jitter so that calls in flight do not return together.
    pub fn pause(&self, attempt: u32) -> Duration {
        let jitter = 1.0
            + f64::from(std::time::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros() % 1000) / 2000.0;
        self.account.first_pause.mul_f64(jitter * f64::from(1 << attempt.min(16))).min(LONGEST_PAUSE)
    }

    /// A server's text, made fit for a message: no secrets, no control characters, and short.
    pub fn clean(&self, text: &str) -> String {
        let hidden = self
            .account
            .secrets
            .iter()
            .fold(text.to_owned(), |text, secret| text.replace(secret, "[hidden]"));
        hidden.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).take(300).collect()
    }
}
