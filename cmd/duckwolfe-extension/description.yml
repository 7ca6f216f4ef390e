# For extensions/duckwolfe/ in duckdb/community-extensions. Before submitting, list the
# maintainers and set ref to the commit to build. Its CI runs `make release`, which
# must then call `go run ./cmd/duckwolfe-extension build/release/extension/duckwolfe`.
extension:
  name: duckwolfe
  description: Optimisation as table functions, from choosing the best k items to constrained fits, with a proof of how near the optimum an answer is
  version: 0.3.0
  language: Go
  build: cmake
  license: MIT
  requires_toolchains: go
  excluded_platforms: wasm_mvp;wasm_eh;wasm_threads
  maintainers: []

repo:
  github: duckwolfe/duckwolfe
  ref: main

docs:
  hello_world: |
    CREATE TABLE ratings(person, film, stars) AS VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Brazil', 4), (2, 'Cars', 5);
    FROM duckwolfe.scg_select('ratings', 2);
  extended_description: |
    `FROM duckwolfe.duckwolfe_functions()` lists the functions, with their arguments and an example of each.
