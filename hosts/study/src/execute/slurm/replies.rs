//! Reading what `sbatch` prints. Sites wrap it in scripts that print more.

#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub number: u64,
    /// None for the cluster of this machine.
    pub cluster: Option<String>,
}

/// Each line that names a job, with or without `--parsable`.
pub fn jobs_in(printed: &str) -> Vec<Job> {
    let job = |line: &str| {
        let (line, separator) = match line.split_once("Submitted batch job ") {
            Some((_, rest)) => (rest.trim(), " on cluster "),
            None => (line.trim(), ";"),
        };
        let (number, cluster) =
            line.split_once(separator).map_or((line, None), |(number, cluster)| (number, Some(cluster)));
        let job = Job { number: number.parse().ok()?, cluster: cluster.map(str::to_owned) };
        cluster.is_none_or(|name| !name.is_empty() && !name.contains(char::is_whitespace)).then_some(job)
    };
    printed.lines().filter_map(job).collect()
}

/// Why `sbatch` failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// The user, the account or the whole cluster may queue no more for now.
    QueueFull,
    /// Slurm's sentence for any limit of an account, with nothing to say which.
    SomeLimit,
    ArrayTooLong,
    /// The job may have been queued all the same.
    Unclear,
    Other,
}

impl Refusal {
    pub fn of(said: &str) -> Self {
        // A banner may say anything.
        let errors: Vec<&str> = said.lines().filter(|line| line.to_lowercase().contains("error")).collect();
        let complaint = if errors.is_empty() { said.to_owned() } else { errors.join("\n") };
        let text = complaint.to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
        // Such as QOSMaxWallDurationPerJobLimit.
        let names_a_limit = complaint.split_whitespace().any(|word| {
            let is_one_name = word.len() > 10 && word.chars().all(char::is_alphabetic);
            is_one_name && ["QOS", "Assoc", "Max"].iter().any(|start| word.starts_with(start))
        });
        if says(&["timed out", "zero bytes", "send failure", "receive failure", "connection reset"]) {
            Self::Unclear
        } else if says(&[
            "submitjob",
            "queue full",
            "too many jobs",
            "resource temporarily",
            "temporarily unable",
            "unable to create job record",
        ]) {
            Self::QueueFull
        } else if says(&["submit limit"]) && !names_a_limit {
            Self::SomeLimit
        } else if says(&["job array"]) {
            Self::ArrayTooLong
        } else {
            Self::Other
        }
    }

    pub fn may_fit_fewer(self) -> bool {
        matches!(self, Self::QueueFull | Self::SomeLimit | Self::ArrayTooLong)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_is_found_among_other_lines() {
        for (printed, cluster) in [
            ("42\n", None),
            ("Welcome to node 7\r\n 42;far\r\n3 jobs are queued\n", Some("far")),
            ("2026; a good year\n42\n", None),
            ("note: Submitted batch job 42\n", None),
            ("Submitted batch job 42 on cluster far\n", Some("far")),
        ] {
            assert_eq!(jobs_in(printed), [Job { number: 42, cluster: cluster.map(str::to_owned) }]);
        }
    }

    #[test]
    fn limits_on_the_number_of_jobs_are_told_from_other_refusals() {
        let policy = "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size \
                      and/or time limits)";
        for (limit, expected) in [
            ("AssocMaxSubmitJobLimit", Refusal::QueueFull),
            ("AssocGrpSubmitJobsLimit", Refusal::QueueFull),
            ("QOSMaxSubmitJobPerUserLimit", Refusal::QueueFull),
            ("MaxSubmitJobsPerAccount", Refusal::QueueFull),
            ("QOSMaxWallDurationPerJobLimit", Refusal::Other),
            ("", Refusal::SomeLimit),
        ] {
            assert_eq!(Refusal::of(&format!("sbatch: error: {limit}\nsbatch: error: {policy}")), expected);
        }
        for (cause, expected) in [
            ("Resource temporarily unavailable", Refusal::QueueFull),
            ("Invalid job array specification", Refusal::ArrayTooLong),
            ("Socket timed out on send/recv operation", Refusal::Unclear),
            ("Requested time limit is invalid (missing or exceeds some limit)", Refusal::Other),
        ] {
            assert_eq!(
                Refusal::of(&format!(
                    "Queue full? Ask us.\nsbatch: error: Batch job submission failed: {cause}"
                )),
                expected
            );
        }
    }
}
