"""How much input railsim accepts. Each limit is well above real use; docs/limits.md lists them."""

MB = 1_000_000
YAML_BYTES = 32 * MB
FILE_BYTES = 128 * MB  # a DISPLIB problem, a job shop, a CSV file or a workbook
FEED_BYTES = 4_000 * MB  # the tables of a GTFS feed, unpacked
FEED_PACKING = 100  # beyond its first 50 MB, a zip file may unpack to this many times its size
FEED_ROWS = 1_500_000  # of one table, that belong to the chosen routes and day
WORKBOOK_BYTES = 256 * MB  # unpacked
LINE_CHARACTERS = 1_000_000  # in a row of a table
CELLS = 5_000_000
NESTING = 20
YAML_VALUES = 3_000_000  # with aliases expanded
REPEAT = 10_000
TRAINS = 20_000
CLOSURES = 20_000  # each of one section or track, at one time
STATIONS = 5_000
TRACKS = 200
BLOCKS = 100  # of a section
OPERATIONS = 2_000_000  # one for each block that a train passes, and up to three for each track that it could take
SECONDS = 400 * 86400  # a clock time or a duration
RUNS = 10_000_000  # of a stress test
GRADIENT = 500  # per mille
PROFILE_ROWS = 200_000  # in a CSV file
VEHICLES = 1_000  # of a train
WEIGHT = 10_000
NAME = 200  # characters
MISTAKES = 100  # listed at once
