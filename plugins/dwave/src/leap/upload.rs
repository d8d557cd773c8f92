//! Uploading a model's file in parts.

use std::fs::File;
use std::io::{Read, Seek};

use base64::prelude::{BASE64_STANDARD, Engine};
use bittp_core::prelude::PluginError;
use md5::{Digest, Md5};
use reqwest::Method;
use reqwest::header::CONTENT_TYPE;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::api::Api;

/// Leap demands this size of every part but the last.
const PART_BYTES: u64 = 5 << 20;

#[derive(Deserialize)]
struct Started {
    id: String,
}

/// Gives the id that a job refers to the file by. Uploading costs nothing, so every step is retried.
pub async fn upload(api: &Api, mut file: File) -> Result<String, PluginError> {
    let size = file.metadata()?.len();
    file.rewind()?;
    let Started { id } = api
        .retrying(|| api.request(Method::POST, &["bqm", "multipart"], None).json(&json!({ "size": size })))
        .await?;
    let request = |method: Method, rest: &[&str]| {
        api.request(method, &[&["bqm", "multipart", id.as_str()], rest].concat(), None)
    };

    let mut of_digests = Md5::new();
    for number in 1..=size.div_ceil(PART_BYTES) {
        let mut part = Vec::new();
        (&mut file).take(PART_BYTES).read_to_end(&mut part)?;
        let digest = Md5::digest(&part);
        of_digests.update(digest);
        let put = || {
            let headed = request(Method::PUT, &["part", &number.to_string()])
                .header(CONTENT_TYPE, "application/octet-stream");
            headed.header("Content-MD5", BASE64_STANDARD.encode(digest)).body(part.clone())
        };
        api.retrying::<IgnoredAny>(put).await?;
    }

    let checksum = json!({ "checksum": hex(&of_digests.finalize()) });
    if let Err(fault) =
        api.retrying::<IgnoredAny>(|| request(Method::POST, &["combine"]).json(&checksum)).await
    {
        // An attempt whose reply was lost may have gone through, and the next is then refused.
        let state: Result<Value, _> = api.retrying(|| request(Method::GET, &["status"])).await;
        if !state.is_ok_and(|state| state["status"] == "UPLOAD_COMPLETED") {
            return Err(fault.into());
        }
    }
    Ok(id)
}

/// `bytes` as lower-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
