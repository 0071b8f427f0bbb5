# Checks that run before each commit. CONTRIBUTING.md says how to turn them on.
#
# Each hook runs a program of the project's own environment, which must be active. So the hooks use
# the same versions as `make lint`, and need no network.
minimum_pre_commit_version: "3.2"
default_stages: [pre-commit]
default_install_hook_types: [pre-commit, pre-push]

repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
        require_serial: true

      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
        require_serial: true

      - id: lint-imports
        name: imports follow the layers
        entry: lint-imports
        language: system
        files: ^(core/|plugins/|pyproject\.toml$)
        pass_filenames: false

      - id: merge-conflicts
        name: no merge conflict is left
        entry: "^(<{7}|>{7}) "
        language: pygrep
        types: [text]

      - id: stored-fixtures
        name: files of earlier releases are unchanged
        entry: git diff --cached --exit-code --name-status --no-renames --diff-filter=a -- tests/fixtures/v1 :!*/make.py
        language: system
        always_run: true # otherwise a deleted file would not start the hook
        pass_filenames: false

      # The last two hooks read the whole project and are slow, so they wait for a push.
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(core/|plugins/|pyproject\.toml$)
        pass_filenames: false
        stages: [pre-push]

      - id: generated-files
        name: generated files are current
        entry: python docs/generate.py --check
        language: system
        files: ^(core|plugins|docs|schemas|tests/vectors)/
        pass_filenames: false
        stages: [pre-push]
