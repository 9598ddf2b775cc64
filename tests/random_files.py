"""Random scenario files, as people write them. They mix all keys, so that features are tested where they meet.

A new key belongs in the method of `Author` for its entry. A test fails while any key is missing here.
"""

from itertools import pairwise

from hypothesis import note, reject
from hypothesis import strategies as st

import railsim
from tests.support import ROOT

STOCK = str(ROOT / "scenarios" / "stock" / "railcar.yaml")


@st.composite
def drafts(draw, ranges=False):
    """A Draft of a line with 2 to 5 stations. With `ranges`, its services are left for `design`."""
    data = Author(draw(st.randoms(use_true_random=True)), ranges).file()
    try:
        draft = railsim.Draft(data, quiet=True)
    except railsim.InputError:
        reject()
    note(draft.text)
    return draft


class Author:
    def __init__(self, chance, ranges=False):
        self._chance = chance
        self._ranges = ranges
        self._unit = self._pick("km", "km", "miles")
        self._clock = self._pick(None, None, "hhmm")
        self._names = ["Ash", "Beck", "Cove", "Dell", "Elm"][: chance.randint(2, 5)]
        self._halts = {name for name in self._names[1:-1] if self._sometimes(0.2)}
        self._double = {ends for ends in pairwise(self._names) if not self._halts & {*ends} and self._sometimes(0.2)}
        self._position = {}
        for name in self._names:
            self._position[name] = max(self._position.values(), default=-5) + self._pick(5, 6.5, 8, 11.3)

    def _pick(self, *values):
        return self._chance.choice(values)

    def _sometimes(self, share=0.3):
        return self._chance.random() < share

    def _some(self, share=0.25, /, **choices):
        """Return some of the keys, each with one of its values."""
        return {key.removesuffix("_"): self._pick(*values) for key, values in choices.items() if self._sometimes(share)}

    def _time(self, minutes):
        return f"{minutes // 60:02}{'' if self._clock else ':'}{minutes % 60:02}"

    def _km(self, name):
        return self._position[name] * (1.609344 if self._unit == "miles" else 1)

    def file(self, most_trains=3):
        data = self._some(0.15, name=["A line"], days_as_written=[True], first_day=["Fri"], period=["week", "3 days"])
        data["clock"] = self._clock
        data["defaults"] = {"speed": self._pick(60, 80, "50 mph")} | self._defaults()
        data["stations"] = [self._station(name) for name in self._names]
        if self._double or self._sometimes(0.6):
            data["sections"] = [self._section(*ends) for ends in pairwise(self._names)]
        if self._sometimes(0.15):
            data["profile"] = self._profile(self._km(self._names[-1]))
        data["classes"] = {"local": self._class(), "goods": self._class()}
        data["trains"] = self._shuttle() if self._ranges or self._sometimes(0.5) else []
        singles = self._chance.randint(0 if data["trains"] else 2, 1 if self._ranges else most_trains)
        data["trains"] += [self._train(f"T{number}") for number in range(singles)]
        if not self._ranges and self._sometimes(0.3):
            self._add_portions(data)
        data["closures"] = [self._closure() for _ in range(self._pick(0, 1, 1, 2))] or None
        data["connections"] = self._connections(data["trains"]) or None
        if self._sometimes(0.15):
            data["delays"] = [self._delays(data["trains"][0]["id"]), *self._local_delays(data["stations"])]
            data |= self._some(0.3, dispatch=["keep-order", "first-come"])
        return data

    def _handling(self):
        keys = self._some(
            0.15, accelerate=["20s"], brake=["15s"], dwell=["30s", "1m"], reverse=["3m"], turnround=["4m"]
        )
        keys |= self._some(0.15, pathing=["0s", "1m", "3m"], max_journey=["40m"], max_wait=["25m"])
        if self._sometimes(0.2):
            keys |= self._pick({"acceleration": 0.3, "deceleration": 0.4}, {"stock": STOCK})
            keys |= self._some(margin=["5%"])
        return keys

    def _defaults(self):
        return self._some(0.5, headway=["30s", "1m"], tracks=[2, 3]) | self._some(separation=["1m"]) | self._handling()

    def _station(self, name):
        keys = {"name": name, self._unit: round(self._position[name], 1)}
        if name in self._halts:
            return keys | {"halt": True}
        is_end = name in (self._names[0], self._names[-1])
        keys |= self._some(0.7, tracks=[3, "unlimited"] if is_end else [1, 1, 2, [300, "any"], [200, 200]])
        if keys.get("tracks") in (2, 3):
            keys |= self._some(prefer=[{self._names[self._names.index(name) - 1 if name != "Ash" else 1]: 1}])
        if keys.get("tracks") not in (None, 1, "unlimited"):
            keys |= self._track_plan(name)
        if self._sometimes(0.1):
            keys |= {"lat": 60.5, "lon": 10.25}
        return keys | self._some(0.1, separation=["45s"], public=[False], block_signal=[True, False])

    def _track_plan(self, name):
        neighbours = [other for ends in pairwise(self._names) if name in ends for other in ends if other != name]
        sides = [[[other] for other in neighbours], [neighbours]]  # with the second, every train reverses
        reach = [{neighbours[-1]: [1]}, {neighbours[0]: [1]}]
        return self._some(0.4, platforms=[[1], [1, 2]], reach=reach, sides=sides)

    def _section(self, first, second):
        keys = {"between": self._pick([first, second], [first, second], [second, first])}
        if (first, second) in self._double:
            keys |= {"tracks": 2} | self._some(0.4, reversible=[True])
        keys |= self._some(speed=[40, 100], blocks=[2, 3, [2, 1, 2]])
        keys |= self._some(0.1, run=["9m", ["8m", "10m30s"]], headway=["2m"], run_delays=[False])
        if self._sometimes(0.1):
            keys[self._unit] = round(self._position[second] - self._position[first] + 0.5, 1)
        if self._sometimes(0.1):
            keys["profile"] = self._profile(self._km(second) - self._km(first))
        return keys

    def _profile(self, km):
        first = {"km": 0, "speed": 70} | self._some(0.5, gradient=[5, -8])
        return [first, {"km": round(km * self._pick(0.3, 0.6), 1), "speed": 50} | self._some(speed_back=[40])]

    def _kind(self):
        keys = self._some(speed=[45, 90], length=[100, 250], weight=[2, 3]) | self._handling()
        return keys | self._some(0.05, public=[False], **{self._pick("color", "colour"): ["teal"]})

    def _class(self):
        stops = ["all", [self._pick(*self._names)], [{"at": self._pick(*self._names), "dwell": "2m"}]]
        return (
            {"weight": self._pick(1, 2)}
            | self._kind()
            | self._some(0.4, stops=stops)
            | self._some(0.1, units=[2], fleet=["Red"])
        )

    def _shuttle(self):
        """Return two services whose vehicles work each other's trains."""
        repeat = {"every": "2h"} | self._pick({"count": 2}, {"count": 3}, {"until": self._time(9 * 60 + 59)})
        if not self._ranges and repeat.get("count") == 3:
            repeat |= self._some(except_=[[2]])
        services = []
        for name, other, route in (("Down", "Up", self._names), ("Up", "Down", self._names[::-1])):
            depart = self._time(6 * 60 + self._chance.randrange(20))
            if self._ranges:
                depart = f"{self._time(6 * 60)}..{self._time(7 * 60 + 59)}"
            keys = {"id": name, "class": "local", "from": route[0], "to": route[-1], "depart": depart}
            services.append(
                keys | {"repeat": repeat, "next": other} | self._some(0.15, siding=[True], turnround=["6m"])
            )
        if self._sometimes(0.3):
            services[1]["after"] = {"train": "Down", "by": self._pick("2m", "0..2h")}
            if self._ranges and self._sometimes(0.5):
                del services[1]["depart"]
        return services

    def _train(self, name):
        first, last = sorted(self._chance.sample(range(len(self._names)), 2))
        route = self._names[first : last + 1] if self._sometimes(0.4) else self._names
        route = route[:: self._pick(1, -1)]
        depart = 6 * 60 + self._chance.randrange(40)
        keys = {"id": name, "depart": self._time(depart)} | self._some(0.5, class_=["local", "goods"]) | self._kind()
        keys.pop("turnround", None)
        if self._sometimes(0.1) and route[-1] not in self._halts:
            keys |= {"from": route[0], "via": [route[-1]], "to": route[-2]}
            route = [*route, route[-2]]
        else:
            keys |= self._pick({"route": route}, {"from": route[0], "to": route[-1]})
        keys |= self._some(0.2, run=[[self._pick("7m", "9m30s", 12) for _ in route[1:]]])
        keys |= self._some(arrive=[self._time(depart + 11 * len(route[1:]))])
        if route[1:-1] and self._sometimes(0.4):
            keys["stops"] = self._pick("all", [self._stop(route[1], depart + 12)])
        return keys | self._pick({}, {}, {}, self._rarer(route, depart))

    def _add_portions(self, data):
        """Add a double train that divides, or one that is coupled, or both. A duty may go with one of its portions."""
        at = self._pick(*(n for n, name in enumerate(self._names) if name not in self._halts))
        fork, ends = self._names[at], [name for name in (self._names[0], self._names[-1]) if name != self._names[at]]

        def train(name, origin, to, minutes, **keys):
            return {"id": name, "from": origin, "to": to, "depart": self._time(6 * 60 + minutes)} | keys

        def turn():
            return self._some(0.2, siding=[True], turnround=["3m"], length=[250])

        trains = []
        if divides := self._sometimes(0.7):
            trains += [train("Out", ends[0], fork, 0, units=2, next=["P", "Q"], **turn(), **self._some(fleet=["Red"]))]
            trains += [train(name, fork, self._pick(*ends), self._chance.randrange(10, 40)) for name in "PQ"]
        if not divides or self._sometimes(0.4):
            trains += [train(name, self._pick(*ends), fork, self._chance.randrange(30, 70), **turn()) for name in "RS"]
            trains += [train("Home", fork, ends[0], 80, units=2, formed_by=["R", "S"])]
        data["trains"] += trains
        if divides and self._sometimes(0.5):
            data["trains"].append(train("Light", trains[1]["to"], fork, 50))
            duty = {"name": "No 8", "trains": self._pick(["P", "Light"], ["Out", "P", "Light"])}
            data["duties"] = [duty | self._some(0.7, kind=["unit", "crew", "locomotive"], change=["0", "12m"])]

    def _rarer(self, route, depart):
        time = self._time(depart)
        choices = [
            {"repeat": {"every": "50m", "count": 2}},
            {"days": "1-2"},
            {"one_of": "Extra"},
            {"start": {"time": time, "at": route[0]} | self._some(track=[1])},
            {"start": {"time": time, "between": route[:2]} | self._some(0.6, remaining=["2m"])},
            {"track": 1},
            {"public_origin": False},
            {"service_day": 0},
        ]
        return self._pick(*choices)

    def _stop(self, station, minutes):
        stay = {"dwell": "2m"} | self._some(public=[False], track=[1])
        if "public" not in stay:
            stay |= self._some(request=[True], **{self._pick("set_down_only", "pick_up_only"): [True]})
        timed = {"arrive": self._time(minutes), "depart": self._time(minutes + 2)}
        passing = {"pass": True, "depart": self._time(minutes)}
        return {"at": station} | self._pick(stay, stay, timed, passing, {"must_pass": True})

    def _closure(self):
        first, second = self._pick(*pairwise(self._names))
        start = 6 * 60 + self._chance.randrange(-60, 90)
        keys = {"between": [first, second], "from": self._time(start), "to": self._time(start + self._pick(10, 25))}
        if self._sometimes(0.6):
            keys |= {"speed": self._pick(20, 30), "to": self._time(start + self._pick(20, 90, 300))}
            return keys | self._some(0.6, km=[[round(self._km(first) + 1, 1), round(self._km(first) + 4, 1)]])
        if (first, second) in self._double:
            keys |= self._some(0.7, track=[1, 2])
        elif self._sometimes(0.2):
            keys |= {"between": None, "at": first, "track": 1}
        return keys | self._pick({}, {}, {"repeat": {"every": "3h", "count": 2}}, {"days": "1-2"})

    def _connections(self, trains):
        def ends(train):
            return (train["route"][0], train["route"][-1]) if "route" in train else (train["from"], train["to"])

        singles = [train for train in trains if "start" not in train and not train.get("next")]
        pairs = [(feeder, fed) for feeder in trains for fed in singles if ends(feeder)[1] == ends(fed)[0]]
        return [
            {"from": feeder["id"] + ("-1" if feeder.get("next") else ""), "to": fed["id"], "at": ends(fed)[0]}
            | self._some(0.6, change=["2m"], wait=["10m", "always"])
            | self._some(0.2, from_call=[1], to_call=[1])
            for feeder, fed in pairs[:1]
            if feeder is not fed and not {"repeat", "days"} & fed.keys() and self._sometimes(0.6)
        ]

    def _local_delays(self, stations):
        first, second, *_, last = (each["name"] for each in (*stations, stations[-1]))
        places = [{"at": second, "dwell": "exp:1m"}, {"between": [last, first], "run": "30s"}, {"share": 0.2}]
        hours = {"during": "07:00..09:00"}
        return [
            place | self._pick(hours, {"class": "local"} | hours, {} if len(place) > 1 else hours)
            for place in places
            if self._sometimes(0.4)
        ]

    def _delays(self, train):
        keys = {"departure": "exp:2m"} | self._pick({}, {"class": "local"}, {"train": train})
        return keys | self._some(0.5, run=["uniform:0..1m"], dwell=["20s"], share=[0.5])
