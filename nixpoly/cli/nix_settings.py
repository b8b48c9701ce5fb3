"""The names of Nix's settings, each of which is a flag too. Most mean nothing without a builder."""

from __future__ import annotations

_SWITCHES = """
    abort-on-warn accept-flake-config allow-dirty allow-dirty-locks allow-import-from-derivation
    allow-new-privileges allow-symlinked-store allow-unsafe-native-code-during-evaluation
    always-allow-substitutes auto-allocate-uids auto-optimise-store builders-use-substitutes
    compress-build-log debugger-on-trace debugger-on-warn eval-cache fallback
    filetransfer-retry-jitter filter-syscalls fsync-metadata fsync-store-paths http2 http3
    ignore-try impersonate-linux-26 keep-build-log keep-derivations keep-env-derivations keep-failed
    keep-going keep-outputs nix-shell-always-looks-for-shell-nix
    nix-shell-shebang-arguments-relative-to-script preallocate-contents print-missing pure-eval
    require-drop-supplementary-groups require-sigs restrict-eval run-diff-hook sandbox
    sandbox-fallback show-trace substitute sync-before-registering trace-function-calls
    trace-import-from-derivation trace-verbose trust-tarballs-from-git-forges use-case-hack
    use-cgroups use-registries use-sqlite-wal use-xdg-base-directories warn-dirty
"""
_LISTS = """
    access-tokens allowed-impure-host-deps allowed-uris allowed-users build-hook
    experimental-features extra-platforms hashed-mirrors ignored-acls impure-env nix-path
    plugin-files sandbox-paths secret-key-files substituters system-features trusted-public-keys
    trusted-substituters trusted-users
"""
_OTHERS = """
    bash-prompt bash-prompt-prefix bash-prompt-suffix build-dir build-poll-interval
    build-users-group builders commit-lock-file-summary connect-timeout cores diff-hook
    download-attempts download-buffer-size download-cache-size download-speed
    filetransfer-retry-attempts filetransfer-retry-delay filetransfer-retry-delay-rate-limited
    filetransfer-retry-max-delay flake-registry gc-reserved-space http-connections id-count
    log-lines max-build-log-size max-free max-jobs max-silent-time max-substitution-jobs min-free
    min-free-check-interval nar-buffer-size narinfo-cache-negative-ttl narinfo-cache-positive-ttl
    netrc-file post-build-hook pre-build-hook sandbox-build-dir sandbox-dev-shm-size ssl-cert-file
    stalled-download-timeout start-id store tarball-ttl timeout upgrade-nix-store-path-url
    user-agent-suffix warn-large-path-threshold
"""
_OLD_NAMES = """
    binary-cache-public-keys binary-caches build-cores build-max-jobs build-max-silent-time
    build-timeout commit-lockfile-summary substitution-max-jobs trusted-binary-caches
"""


def setting_of(flag: str) -> tuple[str, str | None] | None:
    """Return the setting that a flag sets, and its value, which is None if the next argument is."""
    name = flag.removeprefix("--")
    if name.removeprefix("no-") in _SWITCHES.split():
        return name.removeprefix("no-"), "false" if name.startswith("no-") else "true"
    if name in (_OTHERS + _OLD_NAMES).split() or name.removeprefix("extra-") in _LISTS.split():
        return name, None
    return None


def setting_flags() -> list[str]:
    names = [*_SWITCHES.split(), *_LISTS.split(), *_OTHERS.split()]
    names += [f"no-{name}" for name in _SWITCHES.split()]
    return [f"--{name}" for name in names + [f"extra-{name}" for name in _LISTS.split()]]
