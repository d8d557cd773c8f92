//! Answers that only say where their file is.

use base64::prelude::{BASE64_STANDARD, Engine};
use bittp_core::prelude::PluginError;
use reqwest::Method;
use serde_json::Value;
use serde_json::value::RawValue;

use super::api::{Api, Redirects};
use super::fault::Fault;

/// The journal keeps the file inside the answer, in base 64, under this key.
const FILE_KEY: &str = "downloaded_file";

/// `answer` with its file attached, or `None` if it has that already.
pub async fn attach_file(api: &Api, answer: &RawValue) -> Result<Option<Box<RawValue>>, Fault> {
    let unusable = |cause: &str| Fault::Unusable(api.clean(cause));
    let mut answer: Value =
        serde_json::from_str(answer.get()).map_err(|error| unusable(&error.to_string()))?;
    if answer[FILE_KEY].is_string() {
        return Ok(None);
    } else if answer["format"] != "binary-ref" || answer["auth_method"] != "sapi-token" {
        return Err(unusable("it is not a reference to a file that the token opens"));
    }
    let endpoint = api.endpoint().await.map_err(|error| unusable(&error))?;
    let url = answer["url"]
        .as_str()
        .and_then(|url| endpoint.join(url).ok())
        .filter(|url| ["http", "https"].contains(&url.scheme()))
        .ok_or_else(|| unusable("it has no http or https URL"))?;
    let get = async || api.send(api.request_to(Method::GET, url.clone(), None), Redirects::Anywhere).await;
    let file = api.persisting(get, Fault::may_pass).await?;
    answer[FILE_KEY] = BASE64_STANDARD.encode(file).into();
    serde_json::value::to_raw_value(&answer).map(Some).map_err(|error| unusable(&error.to_string()))
}

/// The file that [`attach_file`] has fetched.
pub fn attached_file(answer: &Value) -> Result<Vec<u8>, PluginError> {
    Ok(BASE64_STANDARD.decode(answer[FILE_KEY].as_str().ok_or("it has no file")?)?)
}
