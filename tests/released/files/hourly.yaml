defaults: {speed: 60, headway: 1m}
stations:
  - {name: Alder, km: 0, tracks: 2}
  - {name: Birch, km: 10, tracks: 2}
  - {name: Cedar, km: 20, tracks: 2}
trains:
  - {id: Down, from: Alder, to: Cedar, depart: 06:00, repeat: {every: 1h, count: 2}}
  - {id: Up, from: Cedar, to: Alder, depart: 06:00..06:30, repeat: {every: 1h, count: 2}}
