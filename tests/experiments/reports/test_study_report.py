def test_the_verdicts_come_first(read_page, study):
    page = read_page(study)
    assert page.sections == ["answer", "figures", "tables", "notes", "metrics", "scenario"]
    assert "2 of 3 claims hold Holds: 2 Holds in part: 0 Fails: 1" in page.text
    assert "Prices fall 110 110.2 Holds" in page.text
    assert "synthetic data" in page.text


def test_only_the_quick_version_says_so(read_page, study):
    assert "Quick version" in read_page(study).text
    study.summary["quick"] = False
    assert "Quick version" not in read_page(study).text


def test_tables_keep_small_and_missing_values(read_page, study):
    page = read_page(study)
    assert page.tables["Learning rates"] == [
        ["policy", "rate", "mean price", "converged"],
        ["a", "0.001", "110.20", "yes"],
        ["b", "10", "n/a", "no"],
    ]
    assert page.table("Metrics")["Value"].to_list() == ["1,250", "n/a"]
    assert "hidden" not in page.text


def test_claims_and_titles_stay_text(read_page, study):
    page = read_page(study)
    assert not page.tags & {"script", "i"}
    assert page.images[0]["alt"] == 'A "line"'
