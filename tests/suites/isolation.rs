//! A `Desk` keeps the program from the real hosts.

use std::net::TcpListener;

use crate::support::*;

/// The program does not take this spelling of 127.0.0.1 for loopback, so it stands for any other host.
#[test]
fn a_request_for_another_host_never_arrives() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let port = server.local_addr().unwrap().port();
    for scheme in ["http", "https"] {
        let fetch = format!("fetch a280_n279_uncorr_01 --from {scheme}://[::ffff:127.0.0.1]:{port}");
        Desk::new().run(&fetch).fails(1, &["no source has the cities"]);
    }
    assert!(server.accept().is_err());
}
