"""Published scores, in the shapes that people save them in."""

import os
import threading
from pathlib import Path

import pytest
from program import Program
from studies import contender, table, write_study

INSTANCE = """DIMENSION: 2
NUMBER OF ITEMS: 1
CAPACITY OF KNAPSACK: 9
MIN SPEED: 0.1
MAX SPEED: 1
RENTING RATIO: 2
EDGE_WEIGHT_TYPE: CEIL_2D
NODE_COORD_SECTION
1 0 0
2 3 0
ITEMS SECTION
1 50 9 2
"""


def compare(text, keys, status=0):
    for name in ["p.ttp", "q.ttp"]:
        Path(name).write_text(INSTANCE)
    Path("t.csv").write_text(text + "\n", errors="surrogateescape")
    write_study(contender("known", scores="t.csv", **keys), head="measure = 'score'", instances=["p.ttp", "q.ttp"])
    return Program().run("compare study.toml --out out", status=status)


def scores(instance):
    return [float(row["score"]) for row in table("out/results.csv") if row["instance"] == instance and row["score"]]


B = {"column": "B"}


@pytest.mark.parametrize("mark", ["", "-", "--", "–", "—", "n/a", "N/A", "NA", "NaN", "nan", "#N/A", "None", "null"])
def test_a_mark_for_no_result_is_an_empty_cell(mark):
    compare(f"instance,renting_ratio,A,B\np,{mark},1,7\nq,2,3,{mark}", B)
    assert (scores("p"), scores("q")) == ([7], [])


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        (",A,B\np.ttp,1,7", B, [7]),
        ('"","A","B"\n"p",1,7', B, [7]),
        ('"";"A";"B"\n"p";1;7,5', B, [7.5]),
        ("\tA\tB\np\t1\t7", B, [7]),
        ('"A" "B"\n"p" 1 7', B, [7]),
        ("A\tB\np\t1\t7", B, [7]),
        ("   score\np      7", {}, [7]),
        ("Unnamed: 0,A,B\np.ttp.gz,1,7", B, [7]),
        ("Table 2\n,A,B\np,1,−7", B, [-7]),
        (",score\ninstance,secs,score\np,1,7", {}, [7]),
        (",instance,score\n0,p,7\n1,p.ttp,8", {}, [7, 8]),
        ("instance,secs,score,secs\np,1,7,2", {}, [7]),
        ("instance,score,score.1\np,1,7", {"column": "score.1"}, [7]),
        ("instance,best,optimum\np,7,7", {}, [7]),
        ("Instance,Best score (pts),Time (s)\np,7,1", {}, [7]),
        (",best\np,7", {}, [7]),
        ("instance,B (60 s),B2\np,7,1", B, [7]),
        ("instance,score,note\np,7,gr\udcf6\udcdfer\nother,7x,\nMean,7.5,", {}, [7]),
        ("instance;score\np;7,500\nother;0,5", {}, [7.5]),
        ("instance score\nq -\np 7", {}, [7]),
        # Runs of one method.
        ("instance,score\np,7\np,8", {}, [7, 8]),
        ("instance,A,B\np,1,7\np,NA,8", B, [7, 8]),
        ("instance,solver_a,solver_b\np,1,7\np,2,8", {"column": "solver_b"}, [7, 8]),
        ("instance,method,Seed,score,foo\np,A,1,7,0.5\np,A,2,8,0.6", {}, [7, 8]),
        ("instance,run_id,score\np,first,7\np,second,8", {}, [7, 8]),
        ("instance,score,Time (s),evaluations,host\np,7,1.5,100,a\np,8,1.6,120,b", {}, [7, 8]),
        ("instance,method,score\np,A,7\nq,B,8", {}, [7]),
        # The rows of one among several.
        ("instance,Method,seed,score\np,A,1,1\np,B,1,7\np,B,2,8", {"where": '{ Method = "B" }'}, [7, 8]),
        ("instance,algo,limit,score\np,A,60,1\np,B,10,2\np,B,60.0,7", {"where": '{ algo = "B", limit = 60 }'}, [7]),
        (",instance,score\nA,p,1\nB,p,7", {"where": '{ "" = "B" }'}, [7]),
    ],
)
@pytest.mark.full
def test_a_table_is_read(text, keys, expected):
    compare(text, keys)
    assert scores("p") == expected


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("instance,score,secs,score\np,1,2,7", {}, "t.csv:1: 2 columns are named `score`"),
        ("instance,B,b\np,1,7", B, "2 columns are named `b`"),
        ("instance,score,Instance\np,1,q", {}, "2 columns are named `instance`"),
        ("instance,renting_ratio,score,renting ratio\np,2,1,3", {}, "2 columns are named `renting_ratio`"),
        ("instance,score,score.1\np,1,7", {}, "`score` or of `score.1`"),
        ("instance,best known,score\np,1,7", {}, "`best_known` or of `score`"),
        ("name,A,B\np,1,7", B, "t.csv:1: there is no column `instance`\n"),
        ("name,B,C\np,1,7,", B, "there is no column `instance`"),
        ("Best results\nname A B\np 1 7", {}, "there is no column `instance`"),
        ("Table 2\ninstance,A\np,1", B, "t.csv:2: there is no column `b`\n"),
        ("instance,B (1 s),B (60 s)\np,1,7", B, "`b_(1_s)` or of `b_(60_s)`"),
        ("instance A B\nq 1 2\np 7", {"column": "A"}, "t.csv:3: expected 3 values, found 2"),
        ("instance,score\np,7,5", {}, "t.csv:2: expected 2 values, found 3"),
        ("instance,score\np,7\np*,8", {}, "`p*` is not spelt as"),
        ("instance,score\np,7\nP,8", {}, "t.csv:3: `P` is not spelt as the instance `p` is"),
        ("instance,algo,score\np,GA,7\np,ga,8", {"where": '{ algo = "GA" }'}, "t.csv:3: `ga` is not spelt as"),
        ("instance,score\np\udce4,7", {}, "save the file as UTF-8"),
        ("instance,score\np,7x", {}, "t.csv:2: score is `7x`"),
        ("instance,method,score\np,A,1\np,B,7", {}, 'where = { method = "A" }'),
        ("instance,method,score\np,A,1\np,B,-", {}, "the column `method`"),
        ("instance,seed,who,score\np,1,A,1\np,2,B,7", {}, "the column `who`"),
        ("instance,seed,algorithm_id,score\np,1,1,1\np,2,2,7", {}, "the column `algorithm_id`"),
        ("instance,time_limit_secs,score\np,10,1\np,60,7", {}, "the column `time_limit_secs`"),
        ("instance,seed,secs,alpha,score\np,1,3,0.1,1\np,1,4,0.2,7", {}, "the column `alpha`"),
        ("instance,run,score\np,1,1\np,2,7\np,mean,4", {}, "the column `run`"),
        (",instance,score\nA,p,1\nB,p,7", {}, "the first column"),
        ("instance,algo,kind,score\np,B,x,1\np,B,y,7", {"where": '{ algo = "B" }'}, "the column `kind`"),
        ("instance,method,score\np,A,1", {"where": '{ method = "C" }'}, "the rows that `where` picks"),
        ("instance,method,score\np,A,1", {"where": '{ algo = "A" }'}, "there is no column `algo`"),
        ("instance,method,score\np,A,1", {"where": '{ method = ["A"] }'}, "a list or a table in `where`"),
    ],
)
def test_a_table_that_leaves_a_doubt_is_refused(text, keys, cause):
    assert cause in compare(text, keys, status=2)


def test_a_table_is_parsed_once_for_all_instances():
    """A pipe gives its text only once."""
    for name in ["p.ttp", "q.ttp"]:
        Path(name).write_text(INSTANCE)
    write_study(contender("known", scores="t.csv"), head="measure = 'score'", instances=["p.ttp", "q.ttp"])
    os.mkfifo("t.csv")
    threading.Thread(target=Path("t.csv").write_text, args=["instance,score\np,7\nq,8\n"], daemon=True).start()
    Program().run("compare study.toml --dry-run")


def test_a_table_of_bounds_is_read_in_the_same_way(bittp):
    Path("given.f").write_text("5 10\n")
    write_study(contender("given", front="given.f"), head="bounds = 'b.csv'")
    Path("b.csv").write_text(",time_min,time_max,profit_max,max_points\nmade,0,10,10,NaN\n")
    bittp.run("compare study.toml --out out")
    assert float(table("out/results.csv")[0]["hypervolume"]) == 0.5
    Path("b.csv").write_text("instance,time_min,time_max,profit_max,time_max\nmade,0,10,10,20\n")
    assert "2 columns are named `time_max`" in bittp.run("compare study.toml --out out", status=2)
