//! One small file over HTTP.

use std::error::Error;
use std::net::IpAddr;
use std::time::Duration;

use reqwest::{Client, Url};

const CONNECTING: Duration = Duration::from_secs(10);
const SILENCE: Duration = Duration::from_secs(20);
const WHOLE_FILE: Duration = Duration::from_secs(600);
/// The largest file of the benchmark has under 2 MB.
pub const MOST_BYTES: usize = 64 << 20;

pub enum Fault {
    /// No answer at all, so that the server is not worth another try.
    Unreachable(String),
    Other(String),
}

pub fn download(url: &Url) -> Result<Vec<u8>, Fault> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Fault::Other(error.to_string()))?;
    let body = runtime.block_on(body_of(url));
    // A look-up of the host's name may still be waiting.
    runtime.shutdown_background();
    body
}

async fn body_of(url: &Url) -> Result<Vec<u8>, Fault> {
    let unreachable = |error| Fault::Unreachable(cause_of(error));
    let mut response =
        client_for(url).map_err(unreachable)?.get(url.clone()).send().await.map_err(unreachable)?;
    let (status, mut body) = (response.status(), Vec::new());
    if !status.is_success() {
        return Err(Fault::Other(format!("the server answers {status}")));
    }
    let cut_off = |error| Fault::Other(format!("the file was cut off: {}", cause_of(error)));
    while let Some(chunk) = response.chunk().await.map_err(cut_off)? {
        body.extend_from_slice(&chunk);
        if body.len() > MOST_BYTES {
            return Err(Fault::Other("it is far too large".into()));
        }
    }
    Ok(body)
}

fn client_for(url: &Url) -> reqwest::Result<Client> {
    // It fails only if the program has chosen its cryptography already.
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange, but builds in a tenth of aws-lc's time"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = Client::builder()
        .user_agent(concat!("bittp/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(CONNECTING)
        .read_timeout(SILENCE)
        .timeout(WHOLE_FILE);
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let is_local = host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
    match (is_local, url.scheme()) {
        // It needs no certificates, which a bare system may lack.
        (true, "http") => builder.no_proxy().tls_certs_only([]),
        (true, _) => builder.no_proxy(),
        _ => builder,
    }
    .build()
}

/// The innermost cause says the most, and does not repeat the address, which may hold a password.
fn cause_of(error: reqwest::Error) -> String {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}
