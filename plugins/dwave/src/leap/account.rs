//! Who connects, where to, and how.

use std::time::Duration;

use bittp_core::prelude::Refusal;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use reqwest::{Client, Identity, Proxy, Url, redirect, retry};

use super::conf::{self, Settings};

/// How long Leap may hold a poll open.
pub const LONG_POLL: Duration = Duration::from_secs(20);
const LONGEST_TIMEOUT_SECS: f64 = 1e6;
const DEFAULT_REGION: &str = "na-west-1";
const DEFAULT_ENDPOINT: &str = "https://cloud.dwavesys.com/sapi/";
const DEFAULT_METADATA_ENDPOINT: &str = "https://cloud.dwavesys.com/metadata/v1/";

pub enum Endpoint {
    Known(Url),
    /// To be looked up in the list of regions.
    OfRegion {
        region: String,
        metadata: Url,
    },
}

/// It has no `Debug`, so that the token cannot be printed by accident.
pub struct Account {
    pub token: HeaderValue,
    pub endpoint: Endpoint,
    /// The `solver` setting.
    pub solver: Option<String>,
    pub client: Client,
    /// For connecting, and for silence after that.
    pub timeouts: [Duration; 2],
    pub retries: u32,
    pub first_pause: Duration,
    /// What must be cut from any text that a server sends back.
    pub secrets: Vec<String>,
}

impl Account {
    pub fn load(profile: Option<&str>) -> Result<Self, Refusal> {
        let faulty = |cause: String| {
            Refusal::new("type", cause, "correct dwave.conf, or the DWAVE_ variables in the environment")
        };
        let settings = conf::load(profile).map_err(faulty)?;
        let token = settings.get("token").ok_or_else(|| {
            let fix = "set DWAVE_API_TOKEN, or `token` in dwave.conf (Ocean's `dwave config create` writes one). \
                       Without an account, `--preset paper` runs the same pipeline offline on a classical sampler";
            Refusal::new("type", "this solver runs on D-Wave's Leap, and no API token was found", fix)
        })?;
        Self::from_settings(token.trim(), &settings).map_err(faulty)
    }

    fn from_settings(token: &str, settings: &Settings) -> Result<Self, String> {
        let get = |key: &str| settings.get(key).map(String::as_str);
        let seconds = |key: &str, default: f64| {
            let value = get(key).map_or(Some(default), |text| text.parse().ok());
            value
                .filter(|secs| (0.0..1e6).contains(secs))
                .ok_or(format!("`{key}` is not a number from 0 to 1000000"))
        };
        let endpoint = match (get("endpoint"), get("leap_api_endpoint"), get("region")) {
            (Some(endpoint), ..) => Endpoint::Known(folder_url("endpoint", endpoint)?),
            (None, Some(leap), _) => Endpoint::Known(
                folder_url("leap_api_endpoint", leap)?.join("/sapi/").map_err(|error| error.to_string())?,
            ),
            (None, None, region) => {
                let key = "metadata_api_endpoint";
                let metadata = folder_url(key, get(key).unwrap_or(DEFAULT_METADATA_ENDPOINT))?;
                match (region.unwrap_or(DEFAULT_REGION), metadata.as_str()) {
                    (DEFAULT_REGION, DEFAULT_METADATA_ENDPOINT) => {
                        Endpoint::Known(folder_url("endpoint", DEFAULT_ENDPOINT)?)
                    }
                    (region, _) => Endpoint::OfRegion { region: region.to_owned(), metadata },
                }
            }
        };

        let timeouts = timeouts(get("request_timeout").unwrap_or("60"))
            .ok_or("`request_timeout` is not a number of seconds up to 1000000, a pair `(connect, read)` of them, or `None`")?;
        let is_yes = |text: &str| ["true", "on", "yes", "1"].contains(&text.to_lowercase().as_str());
        // It fails only if the program has chosen its own cryptography already.
        #[expect(
            deprecated,
            reason = "ring has no post-quantum key exchange, but builds in a tenth of aws-lc's time"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut client = Client::builder()
            .user_agent(concat!("bittp/", env!("CARGO_PKG_VERSION")))
            .default_headers(extra_headers(get("headers").unwrap_or_default())?)
            .connect_timeout(timeouts[0])
            // An unchecked redirect would carry the token elsewhere, and a hidden retry or a stale connection could submit twice.
            .redirect(redirect::Policy::none())
            .retry(retry::never())
            .pool_max_idle_per_host(0)
            .tls_danger_accept_invalid_certs(get("permissive_ssl").is_some_and(is_yes));
        if let Some(proxy) = get("proxy") {
            client = client.proxy(Proxy::all(proxy).map_err(|_| "`proxy` is not a URL")?);
        }
        if let Some(certificate) = get("client_cert") {
            let read =
                |path: &str| std::fs::read(path).map_err(|error| format!("{path} cannot be read: {error}"));
            let parts = [Some(certificate), get("client_cert_key")]
                .into_iter()
                .flatten()
                .map(read)
                .collect::<Result<Vec<_>, _>>()?;
            client = client.identity(
                Identity::from_pem(&parts.join(&b'\n'))
                    .map_err(|_| "`client_cert` is not a PEM certificate with a key")?,
            );
        }

        let mut header =
            HeaderValue::from_str(token).map_err(|_| "the token has characters that no token has")?;
        header.set_sensitive(true);
        let proxy_password =
            get("proxy").and_then(|proxy| Url::parse(proxy).ok()?.password().map(str::to_owned));
        Ok(Self {
            token: header,
            endpoint,
            solver: get("solver").map(str::to_owned),
            client: client.build().map_err(|error| format!("no HTTP client could be set up: {error}"))?,
            timeouts,
            retries: seconds("http_retry_total", 8.0)? as u32,
            first_pause: Duration::from_secs_f64(seconds("http_retry_backoff_factor", 0.25)?),
            secrets: [token.to_owned()]
                .into_iter()
                .chain(proxy_password)
                .filter(|secret| !secret.is_empty())
                .collect(),
        })
    }
}

/// Ocean reads the setting as a Python literal.
fn timeouts(text: &str) -> Option<[Duration; 2]> {
    let one = |text: &str| match text.trim() {
        "None" => Some(LONGEST_TIMEOUT_SECS),
        number => number.parse().ok().filter(|secs| (0.0..=LONGEST_TIMEOUT_SECS).contains(secs)),
    };
    let inside =
        text.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']).trim().trim_end_matches(',');
    let (connect, read) = inside.split_once(',').unwrap_or((inside, inside));
    Some([one(connect)?, one(read)?].map(Duration::from_secs_f64))
}

/// A URL that paths can be joined to.
pub fn folder_url(key: &str, text: &str) -> Result<Url, String> {
    let url = Url::parse(&format!("{}/", text.trim_end_matches('/'))).ok();
    url.filter(|url| ["http", "https"].contains(&url.scheme()))
        .ok_or(format!("`{key}` is not an http or https URL"))
}

fn extra_headers(text: &str) -> Result<HeaderMap, String> {
    let header = |line: &str| {
        let (name, value) = line.split_once(':')?;
        let mut value = HeaderValue::from_str(value.trim()).ok()?;
        value.set_sensitive(true);
        Some((HeaderName::from_bytes(name.trim().as_bytes()).ok()?, value))
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.map(header).collect::<Option<_>>().ok_or("`headers` must have one `Name: value` a line".into())
}
