//! Lets requests in: connections, tokens, and limits on size and time.

use std::net::{TcpListener, ToSocketAddrs};
use std::time::Duration;

use anyhow::{Result, ensure};
use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use subtle::ConstantTimeEq;
use tokio::runtime::Runtime;
use tokio::time::{sleep, timeout};

const MOST_MEBIBYTES: usize = 8;
/// How long a client may take over its headers, and again over its body.
const PATIENCE: Duration = Duration::from_secs(15);
pub const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// It has no `Debug`, so that it cannot be logged.
pub struct Token {
    variable: &'static str,
    secret: Option<String>,
}

pub struct Refusal(pub StatusCode, pub String);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let challenge =
            (self.0 == StatusCode::UNAUTHORIZED).then_some([(WWW_AUTHENTICATE, "Bearer")]);
        (
            self.0,
            challenge,
            [(CONTENT_TYPE, JSON)],
            serde_json::json!({"error": self.1}).to_string(),
        )
            .into_response()
    }
}

impl Token {
    pub fn from_environment(variable: &'static str) -> Self {
        let secret =
            std::env::var_os(variable).map(|secret| secret.to_string_lossy().trim().to_owned());
        Self { variable, secret: secret.filter(|secret| !secret.is_empty()) }
    }

    pub fn is_set(&self) -> bool {
        self.secret.is_some()
    }

    /// With no token set, anyone is let in.
    pub fn admit(&self, headers: &HeaderMap) -> Result<(), Refusal> {
        let Some(secret) = &self.secret else { return Ok(()) };
        let given = headers
            .get(AUTHORIZATION)
            .and_then(|header| header.as_bytes().split_at_checked("Bearer ".len()));
        let is_right = |(scheme, token): (&[u8], &[u8])| {
            scheme.eq_ignore_ascii_case(b"Bearer ")
                && token.trim_ascii().ct_eq(secret.as_bytes()).into()
        };
        let refusal = || {
            Refusal(
                StatusCode::UNAUTHORIZED,
                format!("send the service's {} as a bearer token", self.variable),
            )
        };
        given.is_some_and(is_right).then_some(()).ok_or_else(refusal)
    }
}

/// Reads the body of a request, if that was `admitted`.
pub async fn read(mut body: Body, admitted: Result<(), Refusal>) -> Result<Bytes, Refusal> {
    let most = MOST_MEBIBYTES << 20;
    let too_large = || {
        Refusal(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body is over {MOST_MEBIBYTES} MiB; send smaller batches"),
        )
    };
    let refusal = match admitted {
        Err(refusal) => refusal,
        Ok(()) if body.size_hint().lower() > most as u64 => too_large(),
        Ok(()) => match timeout(PATIENCE, Limited::new(&mut body, most).collect()).await {
            Ok(Ok(whole)) => return Ok(whole.to_bytes()),
            Ok(Err(error)) if error.is::<LengthLimitError>() => too_large(),
            Ok(Err(error)) => {
                Refusal(StatusCode::BAD_REQUEST, format!("the body was cut short: {error}"))
            }
            Err(_) => {
                return Err(Refusal(
                    StatusCode::REQUEST_TIMEOUT,
                    format!("the body took over {PATIENCE:?}"),
                ));
            }
        },
    };
    // A client that is still sending would see a broken connection, and never the refusal.
    tokio::spawn(timeout(PATIENCE, async move { while let Some(Ok(_)) = body.frame().await {} }));
    Err(refusal)
}

pub fn listen(address: &str, token: &Token) -> Result<TcpListener> {
    let addresses: Vec<_> = address.to_socket_addrs()?.collect();
    ensure!(
        token.is_set() || addresses.iter().all(|it| it.ip().is_loopback()),
        "it is not a loopback address, so set {} to keep strangers out",
        token.variable
    );
    Ok(TcpListener::bind(&*addresses)?)
}

/// Nothing needs saving on the way out, but a container's first process stops only if it asks to.
pub fn runtime() -> Result<Runtime> {
    let runtime = Runtime::new()?;
    #[cfg(unix)]
    {
        use tokio::signal::unix::signal;
        let _inside = runtime.enter();
        // Past a limit on the size of files, a write then fails as it does on a full disk.
        drop(signal(libc::SIGXFSZ.into())?);
        for mut stop in [signal(libc::SIGTERM.into())?, signal(libc::SIGINT.into())?] {
            runtime.spawn(async move { stop.recv().await.map(|()| std::process::exit(0)) });
        }
    }
    Ok(runtime)
}

/// Serves in the background. It stands in for `axum::serve`, which waits for headers for ever.
pub fn open(runtime: &Runtime, listener: TcpListener, router: Router) -> Result<()> {
    let _inside = runtime.enter();
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    runtime.spawn(async move {
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                // There are too many open files, and some will soon close.
                sleep(Duration::from_millis(50)).await;
                continue;
            };
            let _ = stream.set_nodelay(true);
            tokio::spawn(
                http.serve_connection(
                    TokioIo::new(stream),
                    TowerToHyperService::new(router.clone()),
                ),
            );
        }
    });
    Ok(())
}
