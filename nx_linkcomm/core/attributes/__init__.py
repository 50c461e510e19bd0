"""From what users know about their nodes to arrays. `docs/known.md` says how kinds are told."""
