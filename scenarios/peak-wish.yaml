# A half-hourly service that the line of the example peak cannot yet carry.
# The line is invented. Try: railsim design peak-wish.yaml --build --cheapest -o built.yaml
name: Half-hourly
defaults: {headway: 1m, speed: 60, dwell: 30s, turnround: 5m}

stations:
  - {name: Port, km: 0, tracks: 2}
  - {name: Mill, km: 6, halt: true}
  - {name: Moor, km: 17, tracks: 2}
  - {name: Peak, km: 36, tracks: 2}

trains:
  - {id: Out, from: Port, to: Peak, stops: all, depart: 06:00..06:30, repeat: {every: 30m, count: 24}, next: Home}
  - {id: Home, from: Peak, to: Port, stops: all, depart: 06:00..06:30, repeat: {every: 30m, count: 24}, next: Out}
