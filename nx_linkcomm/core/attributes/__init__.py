"""From what users know about their nodes to arrays. `docs/limits.md` says how kinds are told."""
