//! Records where the source came from, so that `new-plugin` can point a new project at it.

use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=BITTP_GIT_URL");
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    // A packaged crate lies in no checkout, and has Cargo's `.orig` manifest beside its own.
    let root = manifest.ancestors().nth(2).filter(|_| !manifest.join("Cargo.toml.orig").exists());
    let (mut checkout, mut url, mut revision) = (None, None, None);
    if let Some(root) = root {
        if root.join(".cargo-ok").exists() {
            (url, revision) = (url_behind_cargo_checkout(root), git(root, &["rev-parse", "HEAD"]));
        } else {
            checkout = root.join("core").to_str().map(str::to_owned);
            url = root.join(".git").exists().then(|| git(root, &["remote", "get-url", "origin"])).flatten();
        }
    }
    let url = std::env::var("BITTP_GIT_URL").ok().or(url).map(|url| without_secrets(&url));
    for (name, value) in [("CHECKOUT", checkout), ("URL", url), ("REVISION", revision)] {
        println!("cargo::rustc-env=BITTP_SOURCE_{name}={}", value.unwrap_or_default());
    }
}

fn git(folder: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).current_dir(folder).output().ok()?;
    String::from_utf8(output.stdout)
        .ok()
        .filter(|_| output.status.success())
        .map(|text| text.trim().to_owned())
}

/// `cargo install --git` checks `git/checkouts/NAME/REVISION` out of `git/db/NAME`, whose last fetch names the URL.
fn url_behind_cargo_checkout(root: &Path) -> Option<String> {
    let name = root.parent()?.file_name()?;
    let fetched =
        std::fs::read_to_string(root.ancestors().nth(3)?.join("db").join(name).join("FETCH_HEAD")).ok()?;
    fetched.lines().next()?.split_whitespace().last().map(str::to_owned)
}

/// A web URL can hold a token before an `@`.
fn without_secrets(url: &str) -> String {
    match url.split_once("://") {
        Some((scheme @ ("http" | "https"), rest)) => {
            let host_end = rest.find('/').unwrap_or(rest.len());
            format!("{scheme}://{}", &rest[rest[..host_end].rfind('@').map_or(0, |at| at + 1)..])
        }
        _ => url.to_owned(),
    }
}
