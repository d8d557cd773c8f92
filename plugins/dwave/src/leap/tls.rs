//! The certificates that are trusted, and the failures of TLS that no retry mends.

use std::env;
use std::path::PathBuf;

use reqwest::Certificate;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{AlertDescription as Alert, CertificateError, Error, RootCertStore};

/// As in Ocean, the first that is set counts. The TLS library itself reads `SSL_CERT_FILE` and `SSL_CERT_DIR`.
const BUNDLE_VARIABLES: [&str; 2] = ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"];

/// The authorities that are trusted besides the system's: those in the file or folder that a variable names.
pub fn extra_roots() -> Result<Vec<Certificate>, String> {
    let set = |name| Some((name, PathBuf::from(env::var_os(name).filter(|path| !path.is_empty())?)));
    let Some((name, path)) = BUNDLE_VARIABLES.into_iter().find_map(set) else { return Ok(Vec::new()) };
    let faulty = |cause: String| format!("{name} names {}, which {cause}", path.display());
    let texts = match path.read_dir() {
        Ok(entries) => entries.flatten().filter_map(|entry| std::fs::read(entry.path()).ok()).collect(),
        Err(_) => vec![std::fs::read(&path).map_err(|error| faulty(format!("cannot be read: {error}")))?],
    };
    // One odd certificate must not spoil a whole bundle.
    let roots: Vec<Certificate> = texts
        .iter()
        .flat_map(|text| CertificateDer::pem_slice_iter(text).flatten())
        .filter(|root| RootCertStore::empty().add(root.clone()).is_ok())
        .filter_map(|root| Certificate::from_der(&root).ok())
        .collect();
    if roots.is_empty() { Err(faulty("holds no PEM certificate".into())) } else { Ok(roots) }
}

/// The cause, if `error` means that the system has no authorities at all. The TLS library has no type for that.
pub fn lack_of_roots(error: &Error) -> Option<String> {
    let places: Vec<String> = ["SSL_CERT_FILE", "SSL_CERT_DIR"]
        .into_iter()
        .filter_map(|name| Some(format!("{name} ({})", env::var_os(name)?.display())))
        .collect();
    let place = if places.is_empty() { "the system's store".into() } else { places.join(" or ") };
    matches!(error, Error::General(text) if text.contains("CA certificates"))
        .then(|| format!("no root certificates were found in {place}, so no server can be trusted"))
}

/// What to do about `error`. `None` if it may pass by itself.
pub fn remedy(error: &Error, is_in_handshake: bool) -> Option<&'static str> {
    Some(match error {
        Error::InvalidCertificate(
            CertificateError::Expired
            | CertificateError::ExpiredContext { .. }
            | CertificateError::NotValidYet
            | CertificateError::NotValidYetContext { .. },
        ) => "check this machine's clock; if that is right, the server or a proxy needs a new certificate",
        Error::InvalidCertificate(
            CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
        ) => "another server answers in its place, so check the network and the proxy",
        Error::InvalidCertificate(_) => {
            "if you trust the authority that signed it, such as your proxy's, name its PEM file in SSL_CERT_FILE or \
             REQUESTS_CA_BUNDLE"
        }
        // In TLS 1.3 these come after the client's part of the handshake.
        Error::AlertReceived(
            Alert::CertificateRequired
            | Alert::BadCertificate
            | Alert::UnsupportedCertificate
            | Alert::CertificateRevoked
            | Alert::CertificateExpired
            | Alert::CertificateUnknown
            | Alert::UnknownCA
            | Alert::AccessDenied
            | Alert::DecryptError,
        ) => "the server wants a client certificate that it accepts; check `client_cert` in dwave.conf",
        // A busy server, or a bad line.
        Error::AlertReceived(
            Alert::InternalError | Alert::UserCanceled | Alert::CloseNotify | Alert::BadRecordMac,
        )
        | Error::DecryptError => return None,
        _ if is_in_handshake => {
            "check that the server and any proxy speak TLS 1.2 or 1.3, and whether they want a `client_cert`"
        }
        _ => return None,
    })
}
