name: Dale
defaults: {speed: 80, headway: 1m, accelerate: 30s, brake: 20s, turnround: 5m}
classes:
  goods: {speed: 40, length: 600, weight: 1}
stations:
  - {name: Alder, km: 0, tracks: 3}
  - {name: Birch, km: 12, tracks: [700, 200], separation: 1m}
  - {name: Beech, km: 20, halt: true}
  - {name: Cedar, km: 27, tracks: 2}
trains:
  - {id: Down, from: Alder, to: Cedar, depart: 06:00, weight: 2, stops: [{at: Beech, dwell: 30s}], repeat: {every: 1h, count: 2}}
  - {id: Up, from: Cedar, to: Alder, depart: 05:58, arrive: 06:20, repeat: {every: 1h, until: 07:00}}
  - {id: Goods, class: goods, from: Alder, to: Cedar, depart: 07:22}
closures:
  - {between: [Alder, Birch], from: 07:20, to: 07:40}
