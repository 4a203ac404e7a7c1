"""Cases small enough to work out on paper, and published ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gridagora as ga
from gridagora.clearing.auction import Auction
from gridagora.cli.clear import dispatch_report

PRICE, QUANTITY = np.array([110.0, 130, 130, 150]), np.array([2.0, 1, 3, 2])


def two_buses(limit):
    return ga.Network([1, 2], [0, 0], [1], [2], [0.1], [limit])


@pytest.mark.parametrize(
    ("demand", "price", "award", "shortage"),
    [
        (4, 130, [2, 0.5, 1.5, 0], 0),
        (2, 110, [2, 0, 0, 0], 0),
        (8, 150, [2, 1, 3, 2], 0),
        (9, 200, [2, 1, 3, 2], 1),
        (0, 110, [0, 0, 0, 0], 0),
    ],
)
def test_merit_order(demand, price, award, shortage):
    energy = ga.clear_market(PRICE, QUANTITY, demand, price_cap=200)
    auction = Auction(110.0, 200.0).clear(PRICE, QUANTITY, np.array(float(demand)))
    for out in (energy, auction):
        assert out.price == price
        assert out.award == pytest.approx(award)
        assert out.shortage == pytest.approx(shortage)


def test_rounding_does_not_reach_the_next_offer():
    assert ga.clear_market([10, 20, 99], [0.1, 0.2, 1], 0.1 + 0.2 + 1e-12).price == 20


def test_sloped_offers_meet_at_one_marginal_cost():
    # 10 + x = 20 + 2y and x + y = 40
    out = ga.clear_market([10, 20], [100, 100], 40, slope=[1, 2])
    assert out.award == pytest.approx([30, 10])
    assert out.price == pytest.approx(40)
    assert out.cost == pytest.approx(300 + 450 + 200 + 100)


def test_a_minimum_output_runs_but_does_not_set_the_price():
    out = ga.clear_market([-5, 90], [10, 10], 8, min_quantity=[0, 3])
    assert out.award == pytest.approx([5, 3])
    assert out.price == -5


def test_an_empty_book_sheds_everything_at_the_cap():
    out = ga.clear_market([], [], [3.0, 0.0], price_cap=500)
    assert out.price.tolist() == [500, 500]
    assert out.shortage.tolist() == [3, 0]


def test_an_offer_at_the_cap_goes_before_shedding():
    out = ga.clear_market([200], [5], [0, 4], two_buses(3), [1], price_cap=200)
    assert out.award == pytest.approx([3])
    assert out.shortage == pytest.approx([0, 1])


def test_congestion_separates_prices():
    out = ga.clear_market([10, 50], [9, 9], [1, 5], two_buses(2), [1, 2])
    assert out.price == pytest.approx([10, 50])
    assert out.flow == pytest.approx([2])


def test_ties_share_by_size_up_to_the_line_limit():
    # By size they would get 2, 4 and 6, but the first two can export only 3.
    out = ga.clear_market([7, 7, 7], [5, 10, 15], [0, 12], two_buses(3), [1, 1, 2])
    assert out.award == pytest.approx([1, 2, 9])
    assert out.price == pytest.approx([7, 7])


def test_batch_axes_broadcast():
    price = np.array([[[10.0, 20]], [[30, 20]]])
    out = ga.clear_market(price, [5, 5], [1, 6, 11], price_cap=99)
    assert out.price.tolist() == [[10, 20, 99], [20, 30, 99]]
    assert out.award.shape == (2, 3, 2)
    assert out.flow.shape == (2, 3, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"price": [10, np.nan]}, r"price\[1\] is nan"),
        ({"quantity": [5, -1]}, "Offer 1 has a quantity below"),
        ({"quantity": [5, 5, 5]}, "shapes do not fit"),
        ({"slope": -1}, "negative slope"),
        ({"bus": [1, 7]}, "no bus 7"),
        ({"bus": None}, "bus number of all 2 offers"),
        ({"demand": 3}, "network's 2 buses"),
        ({"min_quantity": 4}, "minimum outputs add up to 8 MW"),
        ({"min_quantity": [3, 0]}, "within their limits"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = dict(price=[10, 20], quantity=[5, 5], demand=[0, 4], network=two_buses(2), bus=[1, 2])  # noqa: C408
    with pytest.raises(ga.InputError, match=message):
        ga.clear_market(**(good | change))


books = st.lists(st.tuples(st.integers(1, 5), st.integers(0, 4)), min_size=1, max_size=6)


@given(books, st.integers(1, 12))
def test_sales_by_bid_are_those_of_clearing_each_bid(book, demand):
    price, quantity = np.array(book, float).T.copy()
    bids = np.arange(1.0, 6.0)
    sales = Auction(1.0, 5.0).sales_by_bid(price, quantity, np.array(float(demand)), 0, bids)
    alternatives = np.column_stack([bids, np.tile(price[1:], (5, 1))])
    out = ga.clear_market(alternatives, quantity, demand, price_cap=5)
    assert sales == pytest.approx(out.price * out.award[:, 0])


@pytest.mark.parametrize(
    ("case", "cost", "lowest", "highest"),
    [
        ("pglib_opf_case5_pjm", 17479.90, 10.000, 39.943),
        ("pglib_opf_case24_ieee_rts", 61001.24, 49.674, 49.674),
        ("pglib_opf_case30_ieee", 7504.44, 18.422, 52.182),
        ("pglib_opf_case118_ieee", 93132.68, 25.758, 28.649),
        ("case30", 565.21, 3.789, 3.789),
        ("case33bw", 74.30, 20, 20),
    ],
)
def test_public_cases_clear_as_in_pypower(real_data, case, cost, lowest, highest):
    report = dispatch_report(ga.read_network(real_data / "networks" / f"{case}.m"), 1e5)
    assert report["cost"] == pytest.approx(cost, abs=0.006)
    assert min(report["price"].values()) == pytest.approx(lowest, abs=6e-4)
    assert max(report["price"].values()) == pytest.approx(highest, abs=6e-4)
