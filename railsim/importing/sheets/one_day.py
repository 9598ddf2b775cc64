"""The trains of one day of the week, where a timetable has notes of days."""

from collections import Counter

from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.importing.account import Account
from railsim.importing.sheets.running_days import EVERY_DAY, SATURDAY
from railsim.importing.sheets.workings import Working
from railsim.importing.trips import Trip
from railsim.railway.clock import WEEKDAYS


def running_days(workings: list[Working]) -> dict[Working, frozenset[int]]:
    """Return each train's days. Weekdays include Saturday if a train among them has a note such as SO or SX."""
    under_weekdays = [working for working in workings if any(note.is_weekdays for note in working.notes)]
    notes = [note for working in under_weekdays for note in working.notes if note.is_footnote]
    has_saturday = any(note.days == {SATURDAY} or note.text == "SX" for note in notes)
    found = {}
    for working in workings:
        days = (note.days | {SATURDAY} if note.is_weekdays and has_saturday else note.days for note in working.notes)
        found[working] = EVERY_DAY.intersection(*days)
    return found


def on_one_day(trips: dict[Working, Trip], day: int | None, source: str, account: Account) -> list[Trip]:
    """Return the trips of that weekday, or else of the one with most trains."""
    days = running_days(list(trips))
    count = Counter(each for own in days.values() for each in own)
    if day is None:
        day = max(sorted(EVERY_DAY), key=count.__getitem__)
        if any(day not in own for own in days.values()):
            notes = listed(dict.fromkeys(note.text for working in trips for note in working.notes), 8)
            others = ", ".join(f"{WEEKDAYS[each][:3]} {count[each]}" for each in sorted(count))
            cause = f"the trains run on different days ({notes}). {WEEKDAYS[day]} is taken, which has the most"
            account.warn(f"{source}: {cause}. --day chooses another. Trains on each day: {others}.")
    elif not any(working.notes for working in trips):
        account.warn(f"{source}: no train has a note of its days, so all are taken to run on {WEEKDAYS[day]}s.")
    if not count[day]:
        raise InputError(f"{source}: no train runs on {WEEKDAYS[day]}s.")
    for working, trip in trips.items():
        if day not in days[working]:
            name = f"{trip.id} ({working.notes[-1].text})"
            account.leave_out(f"train/trains that does/do not run on {WEEKDAYS[day]}s", name)
        for note in working.notes if day in days[working] else ():
            if note.beside:
                account.leave_out("footnote/footnotes beside a note of days", f"{note.beside} of {trip.id}")
    return [trip for working, trip in trips.items() if day in days[working]]
