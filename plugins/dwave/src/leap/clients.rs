//! The HTTP clients, with the account's proxy and certificates.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::time::Duration;

use bittp_core::prelude::Refusal;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::{Client, ClientBuilder, Identity, Proxy, Url, redirect, retry};

use super::conf::{Settings, faulty};
use super::hosts::{is_localhost, is_loopback};
use super::tls;
use super::transfer::{causes, root_cause};

pub struct Clients {
    usual: Client,
    /// For plain HTTP on loopback. It uses no proxy on another machine, which would carry the token there in the clear.
    local: Client,
}

impl Clients {
    pub fn new(settings: &Settings, connecting: Duration) -> Result<Self, Refusal> {
        // It fails only if the program has chosen its own cryptography already.
        #[expect(
            deprecated,
            reason = "ring has no post-quantum key exchange, but builds in a tenth of aws-lc's time"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let (mut usual, mut local) = (builder(connecting), builder(connecting).no_proxy().tls_certs_only([]));
        if let Some(address) = settings.get("proxy") {
            let proxy = Proxy::all(address).map_err(|_| faulty("`proxy` is not a URL".into()))?;
            if Url::parse(address).is_ok_and(|url| url.scheme() == "http" && is_loopback(&url)) {
                local = local.proxy(proxy.clone());
            }
            usual = usual.proxy(proxy);
        }
        if let Some(certificate) = settings.get("client_cert") {
            usual = usual.identity(identity(certificate, settings.get("client_cert_key")).map_err(faulty)?);
        }
        let is_yes = |text: &String| ["true", "on", "yes", "1"].contains(&text.to_lowercase().as_str());
        usual = if settings.get("permissive_ssl").is_some_and(is_yes) {
            usual.tls_danger_accept_invalid_certs(true)
        } else {
            let fix = "point it at a PEM file of certificate authorities, or unset it";
            usual.tls_certs_merge(tls::extra_roots().map_err(|cause| Refusal::new("type", cause, fix))?)
        };
        Ok(Self { usual: usual.build().map_err(refusal)?, local: local.build().map_err(refusal)? })
    }

    pub fn for_url(&self, url: &Url) -> &Client {
        if url.scheme() == "http" && is_loopback(url) { &self.local } else { &self.usual }
    }
}

fn builder(connecting: Duration) -> ClientBuilder {
    Client::builder()
        .user_agent(concat!("bittp/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(connecting)
        .dns_resolver(Resolver)
        // An unchecked redirect would carry the token elsewhere, and a hidden retry or a stale connection could submit twice.
        .redirect(redirect::Policy::none())
        .retry(retry::never())
        .pool_max_idle_per_host(0)
}

fn identity(certificate: &String, key: Option<&String>) -> Result<Identity, String> {
    let read = |path: &String| std::fs::read(path).map_err(|error| format!("{path} cannot be read: {error}"));
    let parts = [Some(certificate), key].into_iter().flatten().map(read).collect::<Result<Vec<_>, _>>()?;
    Identity::from_pem(&parts.join(&b'\n'))
        .map_err(|_| "`client_cert` is not a PEM certificate with a key".into())
}

fn refusal(error: reqwest::Error) -> Refusal {
    match causes(&error).find_map(|cause| tls::lack_of_roots(cause.downcast_ref()?)) {
        Some(cause) => {
            let fix = "install the system's CA certificates (often the package ca-certificates), or name a PEM file of \
                       them in SSL_CERT_FILE";
            Refusal::new("type", cause, fix)
        }
        None => Refusal::new(
            "type",
            format!("TLS cannot be set up: {}", root_cause(&error)),
            "check that `client_cert` and `client_cert_key` in dwave.conf belong together",
        ),
    }
}

/// The system's, except that no name server is asked about a name that counts as loopback.
struct Resolver;

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let addresses: Vec<SocketAddr> = if is_localhost(name.as_str()) {
                vec![(Ipv4Addr::LOCALHOST, 0).into(), (Ipv6Addr::LOCALHOST, 0).into()]
            } else {
                tokio::task::spawn_blocking(move || (name.as_str(), 0).to_socket_addrs()).await??.collect()
            };
            Ok(Box::new(addresses.into_iter()) as Addrs)
        })
    }
}
