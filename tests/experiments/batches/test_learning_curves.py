import sqlite3

import pytest

import gridagora as ga
from gridagora.experiments.batches.journal import Journal
from gridagora.experiments.batches.packs import TABLES, Finished, Pack
from gridagora.experiments.reports.batch_figures import learning_figure
from gridagora.experiments.reports.page import render_report

QUICK = {"equilibrium.rounds": 2, "equilibrium.max_rounds": 2}


def test_a_batchs_curves_are_those_of_its_runs_and_are_drawn_with_bands():
    batch = ga.batch("dva-noon", 3, days=16, overrides=QUICK, workers=1)
    history = batch.tables["history"].query("replication == 2").set_index("day")
    alone = ga.run("dva-noon", seed=int(batch.runs["seed"][2]), days=16, overrides=QUICK)
    profit = alone.tables["agent_history"].groupby("day")["profit"].sum()
    assert history.index.tolist() == [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16]
    assert history["total_profit"][16] == pytest.approx(profit[[15, 16]].mean())
    assert all(len(axes.collections) == 1 for axes in learning_figure(batch).axes)
    assert "total profit, over the days" in render_report(batch)


def test_a_batch_that_was_begun_without_curves_goes_on():
    database = sqlite3.connect(":memory:")
    database.execute("CREATE TABLE packs (cell, seconds, worlds, markets, checks)")
    database.execute("INSERT INTO packs VALUES (0, 1.0, '', '', '')")
    database.commit()
    journal = Journal(database)
    assert journal.table("history").empty
    journal.record(Pack(0, (1,), 0, b""), Finished(dict.fromkeys(TABLES, b""), 2.0))
    assert journal.worker_seconds() == 3.0
