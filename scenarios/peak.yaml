# An hourly service today, with its map and its printed timetable to import.
# The line is invented, and so are peak-map.osm and peak-timetable.csv. Try: railsim run peak.yaml --out out
name: Today
defaults: {headway: 1m, speed: 60, dwell: 30s, turnround: 5m}

stations:
  - {name: Port, km: 0, tracks: 2}
  - {name: Mill, km: 6, halt: true}
  - {name: Moor, km: 17, tracks: 2}
  - {name: Peak, km: 36, tracks: 2}

trains:
  - {id: Out, from: Port, to: Peak, stops: all, depart: 06:12, arrive: 06:51, repeat: {every: 1h, count: 12}, next: Home}
  - {id: Home, from: Peak, to: Port, stops: all, depart: 06:10, arrive: 06:49, repeat: {every: 1h, count: 12}, next: Out}
