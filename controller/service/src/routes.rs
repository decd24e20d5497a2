//! What each route answers.

use std::fmt::Display;
use std::sync::{Arc, Mutex, PoisonError};

use axum::Router;
use axum::body::Body;
use axum::extract::{RawQuery, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, VARY};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use percent_encoding::percent_decode_str;
use pricing_fold::SECOND;
use tokio::sync::oneshot;

use crate::door::{self, JSON, Refusal, Token};
use crate::journal::History;
use crate::lines;
use crate::writer::{Failure, Handle, Job, wall_clock};

struct Service {
    writer: Handle,
    history: Mutex<History>,
    token: Token,
    operator: Token,
}

type Shared = State<Arc<Service>>;
type Reply = Result<Response, Refusal>;

pub fn router(writer: Handle, history: History, [token, operator]: [Token; 2]) -> Router {
    let routes = "the routes are POST /v1/events, GET /v1/prices, POST /v1/control, GET /metrics and GET /health";
    Router::new()
        .route("/v1/events", post(events))
        .route("/v1/prices", get(prices))
        .route("/v1/control", post(control))
        .route("/metrics", get(metrics))
        .route("/health", get(health))
        .fallback(async || Refusal(StatusCode::NOT_FOUND, routes.to_owned()))
        .method_not_allowed_fallback(async || {
            Refusal(StatusCode::METHOD_NOT_ALLOWED, routes.to_owned())
        })
        .with_state(Arc::new(Service { writer, history: Mutex::new(history), token, operator }))
}

fn json(body: impl Into<Body>) -> Response {
    ([(CONTENT_TYPE, JSON)], body.into()).into_response()
}

fn bad(error: impl Display) -> Refusal {
    Refusal(StatusCode::BAD_REQUEST, format!("{error:#}"))
}

fn broken(error: impl Display) -> Refusal {
    Refusal(StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}"))
}

impl Service {
    async fn ask(&self, job: Job) -> Reply {
        let (reply, outcome) = oneshot::channel();
        self.writer.requests.send((job, reply)).map_err(broken)?;
        outcome.await.map_err(broken)?.map(json).map_err(|failure| match failure {
            Failure::Refused(error) => bad(error),
            Failure::Unwritten(error) => Refusal(
                StatusCode::SERVICE_UNAVAILABLE,
                format!("nothing was taken, since the journal cannot be written: {error}"),
            ),
        })
    }
}

async fn events(State(service): Shared, headers: HeaderMap, body: Body) -> Reply {
    // A web page can post a form or plain text to loopback, but not JSON.
    let kind = headers.get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok()?.split(';').next());
    let is_json = kind.is_some_and(|kind| kind.to_ascii_lowercase().contains("json"));
    let refusal = Refusal(
        StatusCode::UNSUPPORTED_MEDIA_TYPE,
        "send events as Content-Type: application/x-ndjson".to_owned(),
    );
    let admitted = service.token.admit(&headers).and(is_json.then_some(()).ok_or(refusal));
    service.ask(Job::Events(door::read(body, admitted).await?)).await
}

async fn control(State(service): Shared, headers: HeaderMap, body: Body) -> Reply {
    let refusal = Refusal(
        StatusCode::FORBIDDEN,
        "control is off, since the service has no PRICING_OPERATOR_TOKEN".to_owned(),
    );
    let admitted =
        if service.operator.is_set() { service.operator.admit(&headers) } else { Err(refusal) };
    let action = String::from_utf8(door::read(body, admitted).await?.into()).map_err(bad)?;
    service.ask(Job::Action(action)).await
}

async fn prices(State(service): Shared, headers: HeaderMap, RawQuery(query): RawQuery) -> Reply {
    service.token.admit(&headers)?;
    let published = service.writer.published.borrow().clone();
    let (valid_until, _) = published.edition;
    let query = query.unwrap_or_default();
    let Some(at) = query.split('&').find_map(|pair| pair.strip_prefix("at=")) else {
        let seconds = if service.writer.follows_wall {
            (valid_until - wall_clock()).max(0) / SECOND
        } else {
            0
        };
        let caching = [
            (CACHE_CONTROL, format!("public, max-age={seconds}")),
            (VARY, "Authorization".to_owned()),
        ];
        return Ok((caching, json(published.json)).into_response());
    };
    // A plus sign stays one, since here it is a time's offset and never a space.
    let at = lines::time(&percent_decode_str(at).decode_utf8_lossy()).map_err(bad)?;
    let look_up = move || service.history.lock().unwrap_or_else(PoisonError::into_inner).at(at);
    let found = tokio::task::spawn_blocking(look_up).await.map_err(broken)?.map_err(broken)?;
    let refusal =
        "no prices are kept for that time, which is before the retention or has yet to come";
    found
        .filter(|_| at < valid_until)
        .map(json)
        .ok_or(Refusal(StatusCode::NOT_FOUND, refusal.to_owned()))
}

async fn metrics(State(service): Shared) -> Reply {
    let text = tokio::task::spawn_blocking(move || service.writer.metrics.text())
        .await
        .map_err(broken)?
        .map_err(broken)?;
    Ok(([(CONTENT_TYPE, prometheus::TEXT_FORMAT)], text).into_response())
}

/// It can serve unless its prices have run out, as when the writer is stuck on a disk that hangs.
async fn health(State(service): Shared) -> Response {
    let published = service.writer.published.borrow().clone();
    let is_serving =
        !service.writer.follows_wall || wall_clock() < published.edition.0 + pricing_fold::GRACE;
    let status = if is_serving { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    (
        status,
        json(serde_json::json!({"serving": is_serving, "alarms": published.alarms}).to_string()),
    )
        .into_response()
}
