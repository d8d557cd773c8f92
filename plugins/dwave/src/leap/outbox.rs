//! Jobs that are ready together go out in one request, which counts once against Leap's limit on requests.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde_json::Value;
use tokio::sync::oneshot;

use super::api::Api;
use super::fault::Fault;
use super::jobs::{self, Status};

/// How long a job waits for company.
const GATHERING: Duration = Duration::from_millis(25);

type Receipt = Result<Status, Fault>;

#[derive(Default)]
pub struct Outbox {
    waiting: Mutex<Vec<(Value, oneshot::Sender<Receipt>)>>,
}

impl Outbox {
    /// The first call sends for all that join it, so none may be dropped before it ends.
    pub async fn submit(&self, api: &Api, job: Value) -> Receipt {
        let (sender, receipt) = oneshot::channel();
        let is_first = {
            let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.push((job, sender));
            waiting.len() == 1
        };
        if is_first {
            tokio::time::sleep(GATHERING).await;
            let batch = std::mem::take(&mut *self.waiting.lock().unwrap_or_else(PoisonError::into_inner));
            let (jobs, senders): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            match jobs::submit(api, &jobs).await {
                Ok(replies) => {
                    senders.into_iter().zip(replies).for_each(|(sender, reply)| _ = sender.send(Ok(reply)))
                }
                Err(fault) => senders.into_iter().for_each(|sender| _ = sender.send(Err(fault.clone()))),
            }
        }
        receipt.await.unwrap_or_else(|_| Err(Fault::NoReply("it names no job".into())))
    }
}
