//! Where a plugin's project finds `bittp-core`. The build script has recorded the candidates.

use std::path::{MAIN_SEPARATOR, Path};

use serde_json::json;

/// The dependency, as it stands in a `Cargo.toml`.
pub fn core_dependency(given_url: Option<&str>) -> String {
    let known = |value: &'static str| Some(value).filter(|value| !value.is_empty());
    let checkout =
        known(env!("BITTP_SOURCE_CHECKOUT")).filter(|path| Path::new(path).join("Cargo.toml").is_file());
    // A JSON string is a TOML string too.
    match (given_url, checkout, known(env!("BITTP_SOURCE_URL")), known(env!("BITTP_SOURCE_REVISION"))) {
        (None, Some(path), ..) => format!("{{ path = {} }}", json!(path)),
        (None, None, Some(url), Some(revision)) => {
            format!("{{ git = {}, rev = \"{revision}\" }}", json!(cargo_url(url)))
        }
        (Some(url), ..) | (None, None, Some(url), None) => format!("{{ git = {} }}", json!(cargo_url(url))),
        (None, None, None, _) => json!(env!("CARGO_PKG_VERSION")).to_string(),
    }
}

/// Git also takes `user@host:path` and plain paths, which Cargo does not.
fn cargo_url(url: &str) -> String {
    match url.split_once(':') {
        Some((_, rest)) if rest.starts_with("//") => url.to_owned(),
        Some((host, path)) if host.len() > 1 && !host.contains('/') => {
            format!("ssh://{host}/{}", path.trim_start_matches('/'))
        }
        _ => {
            let path = std::path::absolute(url).unwrap_or(url.into()).display().to_string();
            format!("file:///{}", path.replace(MAIN_SEPARATOR, "/").trim_start_matches('/'))
        }
    }
}

#[test]
fn every_form_of_git_address_becomes_a_url() {
    assert_eq!(cargo_url("git@example.org:lab/bittp.git"), "ssh://git@example.org/lab/bittp.git");
    assert_eq!(cargo_url("https://example.org/bittp"), "https://example.org/bittp");
    #[cfg(unix)]
    assert_eq!(cargo_url("/srv/bittp.git"), "file:///srv/bittp.git");
    #[cfg(windows)]
    assert_eq!(cargo_url(r"C:\lab\bittp.git"), "file:///C:/lab/bittp.git");
}
