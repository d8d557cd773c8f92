"""Stands in for `sbatch`, `squeue` and `scontrol` at a site with several clusters and limits, which take a database.

Its state is site.json in the current folder. It queues tasks, and the tests run them.
"""

import json
import os
import sys
from pathlib import Path

POLICY = (
    "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
)


def sbatch(site, options, cluster, words):
    count = int(options["array"].split("%")[0].split("-")[1]) + 1
    cluster = cluster or site.get("routes_to")
    if count > site.get("longest", 1000):
        sys.exit("sbatch: error: Batch job submission failed: Invalid job array specification")
    if count + sum(task["state"] == "PD" for task in site["tasks"]) > site.get("most_queued", 1000):
        sys.exit(f"sbatch: error: {site.get('limit', 'AssocMaxSubmitJobLimit')}\nsbatch: error: {POLICY}")
    job = {"job": 100 + len(site["tasks"]), "cluster": cluster and cluster.split(",")[-1], "options": options}
    command = words[words.index("--parsable") + 1 :]
    site["tasks"] += [job | {"index": index, "state": "PD", "end": "N/A", "command": command} for index in range(count)]
    Path("site.new").write_text(json.dumps(site))
    os.replace("site.new", "site.json")
    if "complaint" in site:
        sys.exit(site["complaint"])
    print(site.get("reply", "{}").format(f"{job['job']};{job['cluster']}" if cluster else job["job"]))


def squeue(site, options, cluster, _):
    with open("looks", "a") as looks:
        looks.write(".")
    for name in cluster.split(",") if cluster else [None]:
        print(f"CLUSTER: {name}" if name else "A banner of five words")
        for task in site["tasks"]:
            if task["cluster"] == name and task["options"]["job-name"] in options["name"] and task["state"] != "purged":
                print(task["options"]["job-name"], task["index"], task["job"], task["state"], task["end"])


def scontrol(site, *_):
    print(site.get("config", "MaxArraySize = 1001"))


def main(program, *words):
    site = json.loads(Path("site.json").read_text())
    spelt = " ".join(words).replace("-M ", "--clusters=").split()
    options = dict(word[2:].split("=", 1) for word in spelt if word.startswith("--") and "=" in word)
    variables = ["SLURM_CLUSTERS", f"{program.upper()}_CLUSTERS"]
    cluster = options.get("clusters") or next(filter(None, map(os.environ.get, variables)), None)
    if cluster in site.get("unreachable", []):
        sys.exit(f"{program}: error: No cluster '{cluster}' known by database.")
    {"sbatch": sbatch, "squeue": squeue, "scontrol": scontrol}[program](site, options, cluster, words)


if __name__ == "__main__":
    main(*sys.argv[1:])
