# Who goes first. Remove `stations` after editing an order, and railsim decides the rest.
sections:
  - {between: [Alder, Birch], order: [Down-1, Up-1, Down-2, Up-2, Goods]}
  - {between: [Birch, Beech], order: [Up-1, Down-1, Up-2, Down-2, Goods]}
  - {between: [Beech, Cedar], order: [Up-1, Down-1, Up-2, Down-2, Goods]}
stations:
  - {at: Alder, tracks: [[Down-1, Down-2, Goods], [Up-1, Up-2], []]}
  - {at: Birch, tracks: [[Up-1, Up-2, Goods], [Down-1, Down-2]], stops: [Down-1, Down-2, Up-2], arrivals: [Down-1, Up-1, Down-2, Up-2, Goods]}
  - {at: Cedar, tracks: [[Down-1, Down-2, Goods], [Up-1, Up-2]]}
