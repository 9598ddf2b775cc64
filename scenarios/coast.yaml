# Every rule of the line: units that turn round, block signals, halts, and freight for which a stop is dear.
# The line is invented. Try: railsim run coast.yaml --out out, and railsim stress coast.yaml
name: Coast line
defaults: {headway: 30s, speed: 100, accelerate: 40s, brake: 25s, turnround: 6m, separation: 1m}

stations:   # track lengths are in metres
  - {name: Harbour, km: 0, tracks: 3, separation: 0}   # it can take two trains in at once
  - {name: Saltings, km: 12, tracks: [700, 700]}
  - {name: Dunes, km: 16.5, halt: true}   # no loop and no signals
  - {name: Marram, km: 21, tracks: [700, 250]}
  - {name: Ferry, km: 30, tracks: [250, 250], separation: 2m}
  - {name: Cliff, km: 44, tracks: [700, 250, 250]}
  - {name: Lighthouse, km: 49, halt: true}

sections:
  - {between: [Harbour, Saltings], blocks: 3}
  - {between: [Saltings, Dunes]}
  - {between: [Dunes, Marram]}
  - {between: [Marram, Ferry]}
  - {between: [Ferry, Cliff], blocks: [8, 6]}
  - {between: [Cliff, Lighthouse], speed: 60}

classes:
  local: {speed: 90, length: 80, weight: 3}
  express: {length: 160, weight: 4}
  freight: {speed: 65, length: 560, weight: 1, accelerate: 3m, brake: 90s}

trains:
  - id: Down
    class: local
    from: Harbour
    to: Lighthouse
    depart: 06:05
    arrive: 06:54
    stops:
      - {at: Saltings, dwell: 45s}
      - {at: Dunes, dwell: 30s}
      - {at: Marram, dwell: 45s}
      - {at: Ferry, dwell: 45s}
      - {at: Cliff, dwell: 45s}
    next: Up   # its unit works the first Up that it can make
    repeat: {every: 1h, count: 3}
  - id: Up
    class: local
    from: Lighthouse
    to: Harbour
    depart: 06:03
    arrive: 06:52
    stops:
      - {at: Cliff, dwell: 45s}
      - {at: Ferry, dwell: 45s}
      - {at: Marram, dwell: 45s}
      - {at: Dunes, dwell: 30s}
      - {at: Saltings, dwell: 45s}
    next: Down
    repeat: {every: 1h, count: 3}
  - id: Boat
    class: express
    from: Harbour
    to: Ferry
    depart: 06:55
    arrive: 07:18
    stops: [{at: Marram, depart: 07:10, pass: true}]   # a timing point, not a stop
    next: Mail
    turnround: 15m
    siding: true   # it leaves both of Ferry's tracks to the others
  - {id: Mail, class: express, from: Ferry, to: Harbour, depart: 07:52, arrive: 08:15}
  - {id: Stone, class: freight, from: Cliff, to: Harbour, depart: 06:20, arrive: 07:15}
  - {id: Empties, class: freight, from: Harbour, to: Cliff, depart: 08:10, arrive: 09:05}

delays:   # what `railsim stress` draws
  - {departure: exp:1m}
  - {class: freight, departure: exp:10m}
