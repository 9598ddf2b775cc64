# Who goes first. Remove `stations` after editing an order, and railsim decides the rest.
sections:
  - {between: [Harbour, Mill], order: [Up-1, Lake-1, Down-1, Lake-2, Up-2, Lake-1, Down-2, Lake-2, Up-3, Down-3]}
  - {between: [Mill, Oak Junction], order: [Up-1, Lake-1, Down-1, Lake-1, Lake-2, Up-2, Down-2, Lake-2, Up-3, Down-3]}
  - {between: [Oak Junction, Pine], order: [Down-1, Up-1, Down-2, Up-2, Down-3, Up-3]}
  - {between: [Pine, Summit], order: [Down-1, Up-1, Down-2, Up-2, Down-3, Up-3]}
  - {between: [Oak Junction, Quarry Halt], order: [Lake-1, Lake-1, Lake-2, Lake-2]}
  - {between: [Quarry Halt, Lakeside], order: [Lake-1, Lake-1, Lake-2, Lake-2]}
stations:
  - {at: Harbour, tracks: [[Up-1, Lake-1, Lake-2, Up-2, Up-3], [Down-1, Lake-1, Down-2, Lake-2, Down-3], []], visits: [[1, 1, 1, 1, 1], [1, 2, 1, 2, 1], []]}
  - {at: Mill, tracks: [[Up-1, Lake-1, Lake-2, Up-2, Up-3], [Down-1, Lake-1, Down-2, Lake-2, Down-3]], visits: [[1, 1, 1, 1, 1], [1, 2, 1, 2, 1]]}
  - {at: Oak Junction, tracks: [[Up-1, Lake-1, Lake-2, Up-2, Up-3], [Down-1, Lake-1, Down-2, Lake-2, Down-3], []], visits: [[1, 1, 1, 1, 1], [1, 2, 1, 2, 1], []]}
  - {at: Pine, tracks: [[Up-1, Up-2, Up-3], [Down-1, Down-2, Down-3]]}
  - {at: Summit, tracks: [[Up-1, Up-2, Up-3], [Down-1, Down-2, Down-3]]}
  - {at: Quarry Halt, tracks: [[Lake-1, Lake-1, Lake-2, Lake-2]]}
  - {at: Lakeside, tracks: [[Lake-1, Lake-2]]}
