//! What to tell a user who has paid for jobs. Nothing here may lead to paying for one again while it can be had.

use reqwest::StatusCode;

use super::fault::Fault;
use super::journal::Page;

/// For a job that cannot be collected.
pub fn to_collect(fault: Fault, page: &Page) -> String {
    let path = page.path();
    match fault {
        _ if fault.status() == Some(StatusCode::GONE) => format!(
            "{fault}. The answer has expired and is gone. To pay for it anew, delete {path} and repeat the command"
        ),
        Fault::Unusable(_) => {
            format!(
                "{fault}. The job is paid for, so keep {path} and your settings; Leap's dashboard has its answer"
            )
        }
        _ => format!(
            "{fault}. The job is paid for, so keep {path}, the endpoint and the options, and repeat the command to collect it"
        ),
    }
}

/// For a job that may or may not have reached Leap.
pub fn to_find(label: &str, page: &Page) -> String {
    format!(
        "a submit got no clear reply, and Leap lists no job labelled `{label}`. It was not sent again, lest it be paid twice. \
         Repeat the command to look again; if Leap's dashboard does not show it either, delete {} first",
        page.path()
    )
}
