from railsim.railway.linking import Arrival, Departure, link_vehicles

DEPARTURES = [Departure("late", "A", 30), Departure("early", "A", 20), Departure("elsewhere", "B", 15)]
FIRST, SECOND = Arrival("first", "A", 5), Arrival("second", "A", 10)


def test_each_arrival_in_turn_takes_the_first_free_departure_of_its_pool():
    assert dict(link_vehicles([FIRST, SECOND], DEPARTURES)) == {"first": "early", "second": "late"}
    assert dict(link_vehicles([SECOND, FIRST], DEPARTURES)) == {"second": "early", "first": "late"}


def test_a_vehicle_takes_no_train_before_it_is_ready_or_after_its_latest():
    assert dict(link_vehicles([Arrival("x", "A", 20), Arrival("y", "A", 31)], DEPARTURES)) == {"x": "early"}
    assert dict(link_vehicles([Arrival("x", "A", 21, latest=29), Arrival("y", "A", 21, 30)], DEPARTURES)) == {
        "y": "late"
    }


def test_a_train_is_worked_once_and_never_after_itself():
    in_two_pools = [Departure("both", "A", 20), Departure("both", "B", 20)]
    arrivals = [Arrival("both", "A", 0), FIRST, Arrival("other", "B", 0)]
    assert dict(link_vehicles(arrivals, in_two_pools)) == {"first": "both"}
