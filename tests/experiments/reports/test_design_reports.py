"""Units, blocks, zones, redispatch and a solver's time limit, in reports and in the terminal."""

import pytest

import gridagora as ga

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

HURRIED = {
    "market.whole_day.time_limit": 1e-9,
    "market.whole_day.gap": 0,
    "equilibrium.check": False,
    "equilibrium.rounds": 1,
}


@pytest.fixture(scope="module")
def page(read_page, design_run):
    return read_page(design_run)


def test_each_part_of_the_design_has_its_section_and_names_stay_text(page):
    assert {"commitment", "zones", "redispatch"} <= set(page.sections)
    assert "script" not in page.tags
    pictures = " ".join(image["alt"] for image in page.images)
    assert "When each unit is on" in pictures
    assert "price of each zone" in pictures
    assert "time limit" not in page.text


def test_the_tables_hold_the_figures_by_hand(page):
    """In the second hour the border carries 70 MW at 50 - 10, and 10 MW are then moved."""
    units = page.table("Starts, hours, energy and uplift by unit")
    assert float(units.loc["All units", "Uplift $ a day"]) == 700
    assert page.table("Block orders").loc["block", "Rejected in the money of days"] == "100.0%"
    borders = page.table("Flow, limits and congestion income by border")
    assert borders.loc["Total", "Congestion income $ a day"] == "2,800"
    assert float(page.table("Redispatch by agent").loc["Total", "Paid $ a day"]) == 400


def test_a_stored_design_opens_with_its_tables_and_runs_again(design_run, tmp_path):
    design_run.save(tmp_path / "run")
    stored = ga.load_result(tmp_path / "run")
    assert set(stored.tables) == set(design_run.tables)
    assert (tmp_path / "run" / "commitment.png").is_file()
    assert ga.run(tmp_path / "run").summary["metrics"] == design_run.summary["metrics"]


def test_a_stop_at_the_time_limit_is_said_everywhere_with_its_gap(read_page, command, tmp_path):
    settings = [part for key, value in HURRIED.items() for part in ("--set", f"{key}={value}")]
    _, output, _ = command("run", "commitment", "--days", 1, "--out", tmp_path / "run", *settings)
    result = ga.load_result(tmp_path / "run")
    metrics = result.summary["metrics"]
    assert metrics["timed_out_share"] > 0
    assert metrics["largest_gap"] > 0
    for text in (output, read_page(result).text, *result.summary["notes"][:1]):
        assert "time limit" in " ".join(text.split())
        assert f"{metrics['largest_gap']:.2%}" in text


def test_a_sweep_of_designs_compares_their_costs(read_page):
    sweep = {"market.clearing": ["nodal", "single_price"]}
    overrides = {"policy": "truthful", "equilibrium.check": False, "equilibrium.rounds": 1}
    page = read_page(ga.batch("zonal", 1, sweep=sweep, days=1, workers=1, overrides=overrides))
    costs = page.table("Costs by cell")
    assert costs.filter(like="Production cost").nunique().item() == 1
    assert costs.filter(like="Redispatch cost").iloc[0, 0].startswith("0")
