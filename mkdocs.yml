site_name: railsim
site_description: Plan and test traffic on single-track railways
use_directory_urls: false # so that the built site also opens from a folder
strict: true

theme:
  name: material
  font: false # the site fetches nothing
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: README.md
  - Guide:
      - guide/install.md
      - guide/first-line.md
      - guide/timetable.md
      - guide/import.md
      - guide/minutes.md
      - guide/units.md
      - guide/publish.md
      - guide/capacity.md
      - guide/one-more-train.md
      - guide/build.md
      - guide/invest.md
      - guide/client.md
      - guide/delays.md
      - guide/lateness.md
      - guide/forecast.md
      - guide/disruption.md
  - Reference:
      - reference/glossary.md
      - reference/keys.md
      - reference/commands.md
      - reference/editor.md
      - reference/formats.md
      - reference/outputs.md
      - The model:
          - reference/rules.md
          - reference/stations.md
          - reference/vehicles.md
          - reference/running-times.md
          - reference/limits.md
      - Imports:
          - reference/importing.md
          - reference/maps.md
          - reference/spreadsheets.md
      - Studies:
          - reference/design.md
          - reference/works.md
          - reference/variants.md
          - reference/roster.md
          - reference/questions.md
          - reference/stress.md
          - reference/observed.md
          - reference/retiming.md
          - reference/disruptions.md
          - reference/sumo.md
      - For programs:
          - reference/json.md
          - reference/python.md
          - reference/api.md
  - Research:
      - research/methods.md
      - research/studies.md
      - research/paper.md
      - research/benchmarks.md
      - research/your-own.md
      - architecture.md
