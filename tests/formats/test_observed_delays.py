import pytest

import railsim
from railsim.formats.observed_delays import read_delays


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("delay_code,delay_min\n41,2", [120]),
        ("arr_delay,dep_delay\n9,2", [120]),
        ("delaySeconds\n120", [120]),
        ("train,delay\nA,2\nB,2\nTotal,4", [120, 120]),
        ("# Exported: 2021-09-13\n# Source: X\ndate,train,delay\n2026-03-02,R1,2.5\n2026-03-03,R1,1", [150, 60]),
        ("Delays in March\n\ntrain;Delay (in sec.);delay reason\nA;1 200;delayed crew\nB;NA;", [1200]),
        ("train,Minutes late\n1,2\n2,-", [120]),
        ("Delays\n2", [120]),
        ("DELAYSECONDS\n120", [120]),
        ("delay [h]\n0.5", [1800]),
        ("delay_ms\n120000", [120]),
        ("seconds\n120", [120]),
        ("2,5\n1", [150, 60]),
        ("delay\n2,5\n1,25", [150, 75]),
        ("delay\n−1\n–2\n- 3\n(4)\n5-\n-0:01:00\n+6", [0] * 6 + [360]),
        ("delay_s\n2 min\n90\n1.2e2\n0:02:00\nPT2M\n１２０", [120, 90, 120, 120, 120, 120]),
    ],
)
def test_the_right_column_is_read_in_the_right_unit(write, text, expected):
    assert list(read_delays(write(text, "seen.csv"), "departure")) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("arr_delay,dep_delay\n9,2", 'seen.csv:1: "arr_delay" and "dep_delay" could each be meant'),
        ("train,delay_code\nA,41", 'seen.csv:1: "delay_code" seems to hold no length of time'),
        ("a,b\n1,2", "several columns"),
        ('delay_s\n"1,200"', 'seen.csv:2: "1,200" is ambiguous: write 1200 or 1.200.'),
        ("delay\n2:30", 'seen.csv:2: "2:30" is ambiguous'),
        ("delay\n1\nsoon", 'seen.csv:3: "soon" is not a duration'),
        ("delay min sec\n1", "could be in minutes or seconds"),
        ("delay", "has no delays"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(write, text, expected):
    with pytest.raises(railsim.InputError, match=expected):
        read_delays(write(text, "seen.csv"), "run")


def test_the_column_the_unit_and_what_is_left_out_are_said(write, caplog):
    read_delays(write("train,delay\nA,2\nB,3\nTotal:,5", "seen.csv"), "run")
    assert 'seen.csv: 2 delays from the column "delay", in minutes; the mean is 2.5 minutes.' in caplog.text
    assert "are left out: line 4." in caplog.text
