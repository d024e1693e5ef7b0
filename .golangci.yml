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
          files: ["${base-path}/internal/base/**", "!$test"]
          list-mode: lax
          allow: [github.com/alohabench/alohabench/internal/base]
          deny:
            - { pkg: github.com/alohabench/alohabench, desc: what is below the engines imports nothing else of the project's }
        analytic:
          files: ["**/analytic/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/alohabench/alohabench/internal/base]
        fastsim:
          files: ["**/fastsim/**", "!**/asmgen/**", "!$test"]
          list-mode: strict
          allow: [$gostd, golang.org/x, github.com/alohabench/alohabench/fastsim/internal, github.com/alohabench/alohabench/internal/base]
        engines:
          files: ["**/fastsim/internal/**"]
          deny:
            - { pkg: github.com/alohabench/alohabench/fastsim/internal/coins, desc: only package fastsim picks an engine }
            - { pkg: github.com/alohabench/alohabench/fastsim/internal/slotted, desc: only package fastsim picks an engine }
            - { pkg: github.com/alohabench/alohabench/fastsim/internal/rounds, desc: only package fastsim picks an engine }
            - { pkg: github.com/alohabench/alohabench/fastsim/internal/continuous, desc: only package fastsim picks an engine }
        judges:
          files: ["${base-path}/internal/judge/**", "!$test"]
          # A rule is text, so a judge needs its arithmetic. That knows nothing of networks.
          list-mode: lax
          allow: [github.com/alohabench/alohabench/internal/base/formula]
          deny:
            - { pkg: github.com/alohabench/alohabench/internal, desc: a judge shares no logic with the engines }
        search:
          files: ["${base-path}/internal/search/**", "!$test"]
          list-mode: strict
          allow: [$gostd]
        steps:
          files: ["${base-path}/internal/pipeline/*/*.go", "!$test"]
          deny:
            - { pkg: github.com/alohabench/alohabench/internal/pipeline$, desc: a step does not know the pipeline }
        pipeline:
          files: ["${base-path}/internal/pipeline/**", "!$test"]
          deny:
            - { pkg: github.com/alohabench/alohabench/internal/render, desc: "words are made last, and no step reads them" }
            - { pkg: github.com/alohabench/alohabench/internal/question, desc: the pipeline does not know who asks }
            - { pkg: github.com/alohabench/alohabench/internal/study, desc: the pipeline does not know who asks }
        questions:
          files: ["${base-path}/internal/question/**", "!$test"]
          deny:
            - { pkg: github.com/alohabench/alohabench/internal/render/terminal, desc: a question does not know its front end }
            - { pkg: github.com/alohabench/alohabench/internal/render/report, desc: a question does not know its front end }
            - { pkg: github.com/spf13, desc: a question knows nothing of flags }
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
    - golines
  settings:
    golines:
      max-len: 120
      tab-len: 4
      reformat-tags: false
    goimports:
      local-prefixes: [github.com/alohabench/alohabench]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
