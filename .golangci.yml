version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - forbidigo
    - gocritic
    - misspell
    - modernize
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    # Imports point one way: cmd -> adapters -> commands -> projections -> domain.
    # Tests may reach outwards, to run on real parts.
    depguard:
      rules:
        domain:
          files: ["**/domain/**", "!$test"]
          deny:
            - {pkg: github.com/couponry/couponry/projections, desc: domain imports no other layer}
            - {pkg: github.com/couponry/couponry/commands, desc: domain imports no other layer}
            - {pkg: github.com/couponry/couponry/adapters, desc: domain imports no other layer}
            - {pkg: context, desc: domain does no I/O}
            - {pkg: database, desc: domain does no I/O}
            - {pkg: log, desc: domain does no I/O}
            - {pkg: net, desc: domain does no I/O}
            - {pkg: os, desc: domain does no I/O}
            - {pkg: crypto/rand, desc: randomness is passed in}
            - {pkg: math/rand, desc: randomness is passed in}
        projections:
          files: ["**/projections/**", "!$test"]
          deny:
            - {pkg: github.com/couponry/couponry/commands, desc: projections import domain only}
            - {pkg: github.com/couponry/couponry/adapters, desc: projections import domain only}
        commands:
          files: ["**/commands/**", "!$test"]
          deny:
            - {pkg: github.com/couponry/couponry/adapters, desc: commands reach adapters through ports}
        adapters:
          files: ["**/adapters/**"]
          deny:
            - {pkg: github.com/couponry/couponry/cmd, desc: cmd wires adapters and not the reverse}
    exhaustive:
      default-signifies-exhaustive: true
    forbidigo:
      analyze-types: true
      forbid:
        - {pattern: '^time\.(Now|Since|Until)$', msg: the time arrives in Env}
        - {pattern: '^uuid\.New', msg: ids arrive in Env}
        - {pattern: '^float(32|64)$|Float', msg: money is never a float}
    misspell:
      ignore-rules: [cancelled]
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path-except: ^domain/, linters: [forbidigo]}
      # These packages are deprecated for other modules only.
      - linters: [staticcheck]
        text: '^SA1019: "?github\.com/couponry/couponry/adapters/(testkit|storetest|tail|postgres/pgtest|eventstoredb/esdbtest)"? is deprecated'

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/couponry/couponry]
