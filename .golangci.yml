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
        analytic:
          files: ["**/analytic/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/alohabench/alohabench/internal/input, github.com/alohabench/alohabench/internal/root]
        fastsim:
          files: ["**/fastsim/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, golang.org/x, github.com/alohabench/alohabench/internal/input]
        estimate:
          files: ["**/verify/estimate/*.go", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/alohabench/alohabench/fastsim
            - github.com/alohabench/alohabench/internal/infer
            - github.com/alohabench/alohabench/internal/input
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
