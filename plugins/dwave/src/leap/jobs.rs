//! Submitting, finding, awaiting and cancelling jobs.

use std::time::Duration;

use reqwest::Method;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::account::LONG_POLL;
use super::api::{Api, Redirects};
use super::fault::Fault;

const LABEL_SEARCHES: u32 = 5;
const CANCEL_TIMEOUT: Duration = Duration::from_secs(5);

/// A job's status, or the rejection that stands in its place even under HTTP 200.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Status {
    pub id: Option<String>,
    pub status: String,
    label: Option<String>,
    pub answer: Option<Box<RawValue>>,
    error_message: Option<String>,
    pub error_msg: Option<String>,
    pub error_code: Value,
}

impl Status {
    pub fn is_final(&self) -> bool {
        ["COMPLETED", "FAILED", "CANCELLED"].contains(&self.status.as_str())
    }

    pub fn reason(&self, api: &Api) -> String {
        api.clean(
            self.error_message.as_deref().or(self.error_msg.as_deref()).unwrap_or("no reason was given"),
        )
    }
}

fn problems(api: &Api, method: Method) -> reqwest::RequestBuilder {
    api.request(method, &["problems", ""], Some("problems"))
}

/// Leap cannot tell a repeat from a new job, so the request is repeated only if no connection was made.
/// The replies are in the order of the jobs.
pub async fn submit(api: &Api, jobs: &[Value]) -> Result<Vec<Status>, Fault> {
    let attempt =
        async || api.send_for_json(problems(api, Method::POST).json(jobs), Redirects::Nowhere).await;
    let replies: Vec<Status> =
        api.persisting(attempt, |fault| matches!(fault, Fault::NoConnection(_))).await?;
    let is_understood = replies.len() == jobs.len()
        && replies.iter().all(|reply| reply.id.is_some() || reply.error_msg.is_some());
    is_understood.then_some(replies).ok_or(Fault::NoReply("it does not name each job".into()))
}

/// The id of the job with `label`. A new job can be slow to show, so it looks several times.
pub async fn find(api: &Api, label: &str) -> Result<Option<String>, Fault> {
    for attempt in 0..LABEL_SEARCHES {
        let listed: Vec<Status> =
            api.retrying(|| problems(api, Method::GET).query(&[("label", label)])).await?;
        if let Some(job) = listed.into_iter().find(|job| job.label.as_deref() == Some(label)) {
            return Ok(job.id);
        }
        tokio::time::sleep(api.pause(attempt)).await;
    }
    Ok(None)
}

/// The job's final status, with its answer if it has one.
pub async fn wait(api: &Api, id: &str) -> Result<Status, Fault> {
    let mut pause = Duration::from_millis(20);
    loop {
        let poll =
            || problems(api, Method::GET).query(&[("id", id), ("timeout", &LONG_POLL.as_secs().to_string())]);
        let listed: Vec<Status> = match api.retrying(poll).await {
            // The job is paid for, so it is worth waiting until the run ends.
            Err(fault) if fault.status().is_some_and(|status| status.is_server_error()) => {
                tokio::time::sleep(api.pause(api.account.retries).max(pause)).await;
                continue;
            }
            listed => listed?,
        };
        let job = listed.into_iter().find(|job| job.id.as_deref() == Some(id) && !job.status.is_empty());
        match job.ok_or(Fault::NoReply("Leap does not know the job".into()))? {
            job if job.status == "COMPLETED" && job.answer.is_none() => {
                return api
                    .retrying(|| api.request(Method::GET, &["problems", id, ""], Some("problem")))
                    .await;
            }
            job if job.is_final() => return Ok(job),
            // In case the server does not hold the poll open.
            _ => tokio::time::sleep(pause).await,
        }
        pause = (pause * 2).min(Duration::from_secs(2));
    }
}

/// Whether the job is certainly cancelled. One that is running may still complete, and be charged.
pub async fn cancel(api: &Api, id: &str) -> bool {
    let request = problems(api, Method::DELETE).json(&[id]).timeout(CANCEL_TIMEOUT);
    let replies = api.send_for_json::<Vec<Status>>(request, Redirects::WithinLeap).await;
    replies.is_ok_and(|replies| replies.iter().any(|job| job.status == "CANCELLED"))
}
