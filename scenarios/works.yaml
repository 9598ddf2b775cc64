# One track of two is closed, a slow order follows, and the branch train waits for its connection.
# The line is invented. Try: railsim recover works.yaml --now 12:50 --close Moss,Fell=12:50..15:00 --cancel-cost 30m
name: Works at Weir
defaults: {headway: 1m, tracks: 2, speed: 80, dwell: 1m, turnround: 5m}

stations:
  - {name: City, km: 0, tracks: 3}
  - {name: Weir, km: 12}
  - {name: Junction, km: 24, tracks: 3}
  - {name: Moss, km: 40}
  - {name: Fell, km: 56}
  - {name: Tarn, tracks: 1}

sections:
  - {between: [City, Weir], tracks: 2, reversible: true}
  - {between: [Weir, Junction], tracks: 2}
  - {between: [Junction, Moss]}
  - {between: [Moss, Fell]}
  - {between: [Junction, Tarn], km: 15, speed: 60}

classes:
  main: {stops: all, weight: 2}
  branch: {}

trains:
  - {id: Down, class: main, from: City, to: Fell, depart: 06:57, arrive: 07:44, next: Up, repeat: {every: 1h, count: 10}}
  - {id: Up, class: main, from: Fell, to: City, depart: 07:17, arrive: 08:04, next: Down, repeat: {every: 1h, count: 10}}
  - {id: Out, class: branch, from: Junction, to: Tarn, depart: 07:20, arrive: 07:36, next: In, repeat: {every: 1h, count: 10}}
  - {id: In, class: branch, from: Tarn, to: Junction, depart: 07:55, arrive: 08:11, next: Out, repeat: {every: 1h, count: 10}}
  - {id: Stone, from: Junction, to: City, speed: 50, depart: 09:02}

closures:
  - {between: [Weir, Junction], track: 1, from: 08:30, to: 11:00}
  - {between: [Weir, Junction], speed: 40, km: [14, 18], from: 11:00, to: 12:30}

connections:
  - {from: Down, to: Out, at: Junction, change: 3m..10m, wait: 5m}
  - {from: In, to: Down, at: Junction, change: 3m..10m, wait: 2m}
