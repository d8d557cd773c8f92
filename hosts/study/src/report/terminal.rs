//! A study in a dozen lines.

use crate::analysis::Analysis;

pub fn terminal_summary(analysis: &Analysis) -> String {
    let (answer, alerts, notes) = (analysis.answer(), analysis.alerts(), analysis.notes());
    let mut caveats = alerts.iter().chain(&notes);
    let more = match alerts.len() + notes.len() {
        0 | 1 => String::new(),
        count => format!(" The report has {} more.", count - 1),
    };
    let note = caveats.next().map(|first| format!("Note: {first}{more}"));
    let lines = [answer.headline].into_iter().chain(answer.grounds).chain([analysis.health()]).chain(note);
    lines.map(|line| line.replace(char::is_control, " ")).collect::<Vec<_>>().join("\n")
}
