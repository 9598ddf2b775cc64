"""Random small lines for `design`, on which the ranges are narrow and the trains are in each other's way."""

from tests.random_files import Author


class CrowdedAuthor(Author):
    """Its services run every 20 to 60 minutes, and any of its trains may have a range."""

    def __init__(self, chance):
        super().__init__(chance, ranges=True)

    def _range(self, first):
        return f"{self._time(first)}..{self._time(first + self._pick(2, 5, 10, 30, 60))}"

    def _shuttle(self):
        services = super()._shuttle()
        repeat = {"every": self._pick("20m", "30m", "1h", "1h"), "count": self._pick(2, 3, 5)}
        for service in services:
            service |= {"repeat": repeat, "depart": self._range(6 * 60 + self._chance.randrange(30))}
            service |= self._some(0.2, next=[None], stops=["all"], dwell=["30s..3m"])
        return services

    def _train(self, name):
        train = super()._train(name)
        if "start" not in train and self._sometimes(0.6):
            train |= {"depart": self._range(6 * 60 + self._chance.randrange(60)), "arrive": None}
        return train
