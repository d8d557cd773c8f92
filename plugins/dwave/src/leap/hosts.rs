//! Which addresses are Leap's own, and so get the token.

use std::net::IpAddr;

use regex_lite::Regex;
use reqwest::Url;

/// It also answers at the host that names no region.
pub const DEFAULT_REGION: &str = "na-west-1";

/// By RFC 6761, these names mean this machine, whatever a name server says.
pub fn is_localhost(name: &str) -> bool {
    name == "localhost" || name.ends_with(".localhost")
}

pub fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    is_localhost(host) || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

/// Whether nobody on the way can read what is sent there.
pub fn is_private(url: &Url) -> bool {
    url.scheme() == "https" || url.scheme() == "http" && is_loopback(url)
}

/// Whether `url` is on the endpoint's host, or on that host without its region. `region` is the one that was looked up, if any.
pub fn gets_token(endpoint: &Url, region: Option<&str>, url: &Url) -> bool {
    let usual_code = Regex::new("^[a-z]{2}-[a-z]+-[0-9]+$").expect("the pattern is valid");
    let plain = endpoint.domain().and_then(|host| host.split_once('.')).and_then(|(first, rest)| {
        let is_region = region == Some(first) || usual_code.is_match(first);
        (is_region && (rest.contains('.') || is_localhost(rest))).then_some(rest)
    });
    is_private(url)
        && (url.scheme(), url.port()) == (endpoint.scheme(), endpoint.port())
        && [endpoint.host_str(), plain].contains(&Some(url.host_str().unwrap_or_default()))
}

/// `endpoint`, and then D-Wave's other ways to write it: with or without the default region, and with or without `v2/`.
pub fn spellings(endpoint: &Url) -> Vec<Url> {
    let (host, path) = (endpoint.host_str().unwrap_or_default(), endpoint.path());
    let prefix = format!("{DEFAULT_REGION}.");
    let other_host = host.strip_prefix(&prefix).map_or(prefix.clone() + host, str::to_owned);
    let other_path = path.strip_suffix("/v2/").map_or(format!("{path}v2/"), |base| format!("{base}/"));
    let spelt = |(host, path): (&str, &str)| {
        let mut url = endpoint.clone();
        url.set_path(path);
        url.set_host(Some(host)).is_ok().then_some(url)
    };
    let pairs = [(host, path), (host, &other_path), (&other_host, path), (&other_host, &other_path)];
    pairs.into_iter().filter_map(spelt).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        Url::parse(text).unwrap()
    }

    #[test]
    fn the_token_goes_to_the_endpoint_and_its_host_without_the_region() {
        let regional = "https://eu-central-1.cloud.example/sapi/v2/";
        for (endpoint, target, expected) in [
            (regional, "https://eu-central-1.cloud.example/files/1", true),
            (regional, "https://CLOUD.example:443/sapi/v2/problems/1/answer/data/", true),
            (regional, "http://cloud.example/", false),
            (regional, "http://cloud.example:443/", false),
            (regional, "https://cloud.example:8443/", false),
            (regional, "https://na-west-1.cloud.example/", false),
            (regional, "https://files.cloud.example/", false),
            (regional, "https://cloud.example.other.example/", false),
            (regional, "https://cloud.example@other.example/", false),
            (regional, "https://example/", false),
            ("https://cloud.lab.example/", "https://lab.example/", false),
            ("https://cloud.example/", "https://na-west-1.cloud.example/", false),
            ("https://gpu-node-1.lab.example/", "https://lab.example/", false),
            ("https://na-west-1.example/", "https://example/", false),
            ("http://cloud.example/", "http://cloud.example/", false),
            ("http://localhost.example/", "http://localhost.example/", false),
            ("http://192.0.2.1/", "http://192.0.2.1/", false),
            ("http://127.0.0.1:81/", "http://127.0.0.1:81/files", true),
            ("http://127.0.0.1:81/", "http://127.0.0.1:82/files", false),
            ("http://[::1]:81/", "http://[::1]:81/files", true),
            ("http://na-west-1.localhost:81/", "http://localhost:81/files", true),
        ] {
            assert_eq!(gets_token(&url(endpoint), None, &url(target)), expected, "{endpoint} to {target}");
        }
    }

    #[test]
    fn a_region_that_was_looked_up_may_have_any_code() {
        let (endpoint, plain) = (url("https://north.cloud.example/"), url("https://cloud.example/"));
        assert!(gets_token(&endpoint, Some("north"), &plain));
        assert!(!gets_token(&endpoint, Some("south"), &plain));
    }

    #[test]
    fn only_the_default_region_is_another_spelling_of_the_plain_host() {
        let plain = url("https://cloud.example/sapi/");
        let regional = url("https://na-west-1.cloud.example/sapi/v2/");
        assert!(spellings(&plain).contains(&regional) && spellings(&regional).contains(&plain));
        assert!(!spellings(&url("https://eu-central-1.cloud.example/sapi/v2/")).contains(&plain));
        for own in [plain, regional, url("http://127.0.0.1:81/"), url("http://[::1]:81/")] {
            assert_eq!(spellings(&own)[0], own);
        }
    }
}
