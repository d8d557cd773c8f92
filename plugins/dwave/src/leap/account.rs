//! Who connects, where to, and how.

use std::time::Duration;

use bittp_core::prelude::Refusal;
use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};

use super::clients::Clients;
use super::conf::{self, Settings, faulty};
use super::hosts::{DEFAULT_REGION, is_private};

/// How long Leap may hold a poll open.
pub const LONG_POLL: Duration = Duration::from_secs(20);
const LONGEST_TIMEOUT_SECS: f64 = 1e6;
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
    /// The `headers` setting. They can be secret too, so they go only to Leap.
    pub headers: HeaderMap,
    pub endpoint: Endpoint,
    /// The `solver` setting.
    pub solver: Option<String>,
    pub clients: Clients,
    /// For connecting, and for silence after that.
    pub timeouts: [Duration; 2],
    pub retries: u32,
    pub first_pause: Duration,
    /// What must be cut from any text that a server sends back.
    pub secrets: Vec<String>,
}

impl Account {
    pub fn load(profile: Option<&str>) -> Result<Self, Refusal> {
        let settings = conf::load(profile).map_err(faulty)?;
        let token = settings.get("token").ok_or_else(|| {
            let fix = "set DWAVE_API_TOKEN, or `token` in dwave.conf (Ocean's `dwave config create` writes one). \
                       Leap's trial plan has no API token. Without one, `--preset paper` runs the same pipeline offline on a classical sampler";
            Refusal::new("type", "this solver runs on D-Wave's Leap, and no API token was found", fix)
        })?;
        let timeouts = timeouts(settings.get("request_timeout").map_or("60", String::as_str)).ok_or_else(|| {
            faulty("`request_timeout` is not a number of seconds up to 1000000, a pair `(connect, read)` of them, or `None`".into())
        })?;
        let clients = Clients::new(&settings, timeouts[0])?;
        Self::from_settings(token.trim(), &settings, clients, timeouts).map_err(faulty)
    }

    fn from_settings(
        token: &str,
        settings: &Settings,
        clients: Clients,
        timeouts: [Duration; 2],
    ) -> Result<Self, String> {
        let get = |key: &str| settings.get(key).map(String::as_str);
        let seconds = |key: &str, default: f64| {
            let value = get(key).map_or(Some(default), |text| text.parse().ok());
            value
                .filter(|secs| (0.0..1e6).contains(secs))
                .ok_or(format!("`{key}` is not a number from 0 to 1000000"))
        };
        let endpoint = match (get("endpoint"), get("leap_api_endpoint"), get("region")) {
            (Some(endpoint), ..) => Endpoint::Known(endpoint_url("endpoint", endpoint)?),
            (None, Some(leap), _) => Endpoint::Known(
                endpoint_url("leap_api_endpoint", leap)?.join("/sapi/").map_err(|error| error.to_string())?,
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

        let mut header =
            HeaderValue::from_str(token).map_err(|_| "the token has characters that no token has")?;
        header.set_sensitive(true);
        let proxy_password =
            get("proxy").and_then(|proxy| Url::parse(proxy).ok()?.password().map(str::to_owned));
        let secrets = [token.to_owned()].into_iter().chain(proxy_password);
        Ok(Self {
            token: header,
            headers: extra_headers(get("headers").unwrap_or_default())?,
            endpoint,
            solver: get("solver").map(str::to_owned),
            clients,
            timeouts,
            retries: seconds("http_retry_total", 8.0)? as u32,
            first_pause: Duration::from_secs_f64(seconds("http_retry_backoff_factor", 0.25)?),
            secrets: secrets.filter(|secret| !secret.is_empty()).collect(),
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

/// A URL that the token is sent to.
pub fn endpoint_url(key: &str, text: &str) -> Result<Url, String> {
    Some(folder_url(key, text)?).filter(is_private).ok_or(format!(
        "`{key}` must be an https URL, since the token goes without TLS only to a loopback address"
    ))
}

/// A URL that paths can be joined to.
fn folder_url(key: &str, text: &str) -> Result<Url, String> {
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
