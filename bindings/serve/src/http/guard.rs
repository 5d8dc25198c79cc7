//! Who may use the panel.

use std::fs::File;
use std::io::{self, Read};
use std::net::{IpAddr, ToSocketAddrs};
use std::ops::RangeInclusive;
use std::path::Path;

use super::message::{Request, Response};

const TOKEN_LENGTHS: RangeInclusive<usize> = 16..=256;

pub struct Guard {
    /// The host as the command line names it.
    host: String,
    token: Option<String>,
}

fn host_of(authority: &str) -> &str {
    let with_port = authority.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    with_port.map_or(authority, |(host, _)| host).trim_matches(['[', ']'])
}

fn read_token(path: &Path) -> Result<String, String> {
    let text = File::open(path).and_then(|file| io::read_to_string(file.take(4096)));
    let text = text.map_err(|why| format!("cannot read {}: {why}", path.display()))?;
    let token = text.trim_start_matches('\u{FEFF}').trim();
    if !TOKEN_LENGTHS.contains(&token.len()) || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        let path = path.display();
        return Err(format!(
            "the token in {path} must be 16 to 256 ASCII characters, without spaces"
        ));
    }
    Ok(token.into())
}

/// Takes as long wherever the first difference is.
fn is_same_secret(given: &str, secret: &str) -> bool {
    let differences = given.bytes().zip(secret.bytes()).map(|(a, b)| a ^ b);
    differences.fold(0, |all, next| std::hint::black_box(all | next)) == 0
        && given.len() == secret.len()
}

impl Guard {
    pub fn new(address: &str, token_file: Option<&Path>) -> Result<Self, String> {
        let token = token_file.map(read_token).transpose()?;
        let mut resolved =
            address.to_socket_addrs().map_err(|why| format!("cannot open {address}: {why}"))?;
        if token.is_none() && !resolved.all(|address| address.ip().is_loopback()) {
            return Err(format!("{address} is open to the network, so it needs --http-token-file"));
        }
        Ok(Self { host: host_of(address).into(), token })
    }

    /// Keeps other sites out. One can point a name of its own at this machine, which Host shows,
    /// or send from its own address, which Origin shows.
    pub fn check_site(&self, request: &Request) -> Result<(), Response> {
        let forbidden = |why: &str| Err(Response::error("403 Forbidden", why));
        let authority = request.header("host").unwrap_or_default();
        let host = host_of(authority);
        let is_named = ["localhost", &self.host].iter().any(|own| own.eq_ignore_ascii_case(host));
        if !is_named && host.parse::<IpAddr>().is_err() {
            return forbidden("Host must be an IP address, localhost, or the name given to --http");
        }
        let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, at)| at == authority);
        if !request.header("origin").is_none_or(is_own) {
            return forbidden("only the page that this PLC serves may use it");
        }
        Ok(())
    }

    pub fn check_token(&self, request: &Request) -> Result<(), Response> {
        let given = request.header("authorization").and_then(|value| value.strip_prefix("Bearer "));
        match &self.token {
            Some(token) if !is_same_secret(given.unwrap_or_default(), token) => {
                Err(Response::error("401 Unauthorized", "the token is missing or wrong"))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_goes_without_a_token() {
        for (address, is_allowed) in
            [("127.0.0.1:80", true), ("[::1]:80", true), ("0.0.0.0:80", false), ("[::]:80", false)]
        {
            assert_eq!(Guard::new(address, None).is_ok(), is_allowed, "{address}");
        }
    }
}
