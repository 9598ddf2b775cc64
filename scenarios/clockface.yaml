# An hourly service whose minutes are still to be chosen. The line is invented.
# Try: railsim design clockface.yaml -o hourly.yaml
name: Heath line
defaults: {headway: 1m, speed: 70, dwell: 30s, turnround: 5m, accelerate: 30s, brake: 20s}

stations:
  - {name: Town, km: 0, tracks: 3}
  - {name: Brook, km: 5, halt: true}
  - {name: Cross, km: 10, tracks: 2}
  - {name: Heath, km: 23, halt: true}
  - {name: Mere, km: 36, tracks: 2}
  - {name: Lake, km: 46, tracks: 2}

classes:
  unit: {length: 75m, stops: all}

trains:
  - id: Down
    class: unit
    from: Town
    to: Lake
    depart: 06:00..07:00
    repeat: {every: 1h, until: 21:00}
    next: Up
  - id: Up
    class: unit
    from: Lake
    to: Town
    depart: 06:00..07:00
    repeat: {every: 1h, until: 21:00}
    next: Down
