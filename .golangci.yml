version: "2"

run:
  timeout: 10m

linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - depguard
    - dupl
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - noctx
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
  settings:
    depguard:
      # Agreement between the formulas and the engine means something only while
      # neither can see the other. Data flows from counts to verdicts to output.
      rules:
        base:
          files: ["**/internal/input/*.go", "**/internal/show/*.go", "**/internal/infer/*.go", "**/internal/root/*.go", "**/internal/progress/*.go", "**/internal/memory/room/*.go", "!$test"]
          deny:
            - { pkg: github.com/alohabench/alohabench, desc: the lowest packages import none of the project's }
        analytic:
          files: ["**/analytic/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/alohabench/alohabench/internal/input
            - github.com/alohabench/alohabench/internal/root
            - github.com/alohabench/alohabench/internal/show
        fastsim:
          files: ["**/fastsim/**", "!**/asmgen/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - golang.org/x
            - github.com/alohabench/alohabench/fastsim/internal
            - github.com/alohabench/alohabench/internal/input
            - github.com/alohabench/alohabench/internal/base/room
        shared:
          files: ["${base-path}/internal/**"]
          deny:
            - { pkg: github.com/alohabench/alohabench/verify, desc: a shared package imports nothing above it }
            - { pkg: github.com/alohabench/alohabench/bench, desc: a shared package imports nothing above it }
            - { pkg: github.com/alohabench/alohabench/cmd, desc: a shared package imports nothing above it }
        estimate:
          files: ["**/verify/estimate/**", "!$test"]
          deny:
            - { pkg: github.com/alohabench/alohabench/verify, desc: intervals know nothing of claims }
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable:
        - require-error # a table of refusals should report every row

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/alohabench/alohabench]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
